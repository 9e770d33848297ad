// Samples the analog inputs and times the edges, both on Timer1, so that they share one clock.
// Interrupts fill two queues, and the main loop empties them.

#pragma once

#include <stdint.h>

// A tick is one cycle of the processor. Each slot of 125 microseconds converts one input.
const uint16_t TICKS_PER_SLOT = 2000;

// From a slot's start to the moment when the converter holds its input. The handler takes 60 ticks. The converter
// then waits for its own clock of 64 ticks, half a period on average, and holds after 1.5 periods more.
const uint16_t HOLD_TICKS = 60 + 2 * 64;

// An edge is its time in ticks, shifted left by four bits. Below it are its input, and in the lowest bit its level.
const uint8_t EDGE_TIME_SHIFT = 4;
const uint8_t EDGE_INPUT_SHIFT = 1;

// In place of an input: edges were lost from this time on.
const uint8_t EDGES_LOST = 7;

// With no analog inputs, the cam is timed too.
void startInputs(uint8_t analogInputs);

// Each finished slot gives one sample, which means nothing when there are no analog inputs.
// When more wait than the queue holds, the oldest have been overwritten.
const uint16_t SAMPLE_QUEUE_LENGTH = 256;
uint16_t samplesWaiting();
uint16_t takeSample();

uint8_t edgesWaiting();
uint32_t peekEdge(uint8_t place);
uint32_t takeEdge();

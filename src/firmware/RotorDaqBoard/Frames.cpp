#include "Frames.h"

#include <Arduino.h>
#include <stdio.h>
#include <util/crc16.h>

#include "Inputs.h"

namespace {

const uint32_t BAUD = 500000;

const uint8_t DESCRIPTION_FRAME = 1;
const uint8_t DATA_FRAME = 2;

// Whole scans of two inputs, and of three.
const uint8_t SLOTS_PER_FRAME = 48;
const uint32_t TICKS_PER_FRAME = (uint32_t)SLOTS_PER_FRAME * TICKS_PER_SLOT;

// With more than these, the oldest could be overwritten before they are sent.
const uint16_t MOST_SAMPLES_WAITING = SAMPLE_QUEUE_LENGTH - SLOTS_PER_FRAME;

// Without analog inputs, a scan is only the step in which the computer draws the teeth: 80,000 a second.
const uint16_t TICKS_PER_EMPTY_SCAN = 200;

const uint8_t DATA_HEADER_BYTES = 7;
const uint8_t SAMPLE_BYTES = 2;
const uint8_t EDGE_BYTES = 3;
const uint8_t EDGE_INPUT_MASK = 7;

uint16_t crc;

// These wrap, as the times of the edges do.
uint32_t frameStartTick;
uint32_t frameStartScan;

// A bit for each edge input, as the edges sent so far have left it.
uint8_t levels;

uint16_t ticksPerScan(uint8_t analogInputs) {
  return analogInputs == 0 ? TICKS_PER_EMPTY_SCAN : analogInputs * TICKS_PER_SLOT;
}

// Without an interrupt, which would delay the samples.
void sendByte(uint8_t value) {
  crc = _crc_xmodem_update(crc, value);
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = value;
}

void sendNumber(uint32_t value, uint8_t bytes) {
  for (uint8_t sent = 0; sent < bytes; sent++) {
    sendByte(value);
    value >>= 8;
  }
}

void beginFrame(uint8_t kind, uint16_t payloadBytes) {
  sendByte('R');
  sendByte('D');
  crc = 0xFFFF;
  sendByte(kind);
  sendNumber(payloadBytes, 2);
}

void endFrame() { sendNumber(crc, 2); }

// The edge with its time counted from the frame's start.
uint32_t withinFrame(uint32_t edge) { return edge - (frameStartTick << EDGE_TIME_SHIFT); }

// A cam's edge can stand in the queue before a slightly earlier tooth. It is then sent early, so that no edge is late.
uint8_t edgesOfFrame() {
  uint8_t count = edgesWaiting();
  while (count > 0 && withinFrame(peekEdge(count - 1)) >= TICKS_PER_FRAME << EDGE_TIME_SHIFT)
    count--;
  return count;
}

uint32_t takeEdgeOfFrame() {
  uint32_t edge = takeEdge();
  uint8_t input = edge >> EDGE_INPUT_SHIFT & EDGE_INPUT_MASK;
  if (input != EDGES_LOST)
    bitWrite(levels, input, edge & 1);
  return withinFrame(edge);
}

void skipFrame(uint8_t edgeCount) {
  for (uint8_t slot = 0; slot < SLOTS_PER_FRAME; slot++)
    takeSample();
  for (uint8_t skipped = 0; skipped < edgeCount; skipped++)
    takeEdgeOfFrame();
}

void sendFrame(uint8_t analogInputs, uint16_t scans, uint8_t edgeCount) {
  beginFrame(DATA_FRAME, DATA_HEADER_BYTES + scans * analogInputs * SAMPLE_BYTES + edgeCount * EDGE_BYTES);
  sendNumber(frameStartScan, 4);
  sendNumber(scans, 2);
  sendByte(levels);
  for (uint8_t slot = 0; slot < SLOTS_PER_FRAME; slot++) {
    uint16_t sample = takeSample();
    if (analogInputs > 0)
      sendNumber(sample, SAMPLE_BYTES);
  }
  for (uint8_t sent = 0; sent < edgeCount; sent++)
    sendNumber(takeEdgeOfFrame(), EDGE_BYTES);
  endFrame();
}

// One count is 5 V / 1024.
char *describeAnalogInput(char *end, uint8_t input) {
  if (input > 0)
    *end++ = ',';
  PGM_P form = PSTR("{\"skewTicks\":%u,\"volts\":0.004883,\"low\":0,\"high\":1023}");
  return end + sprintf_P(end, form, input * TICKS_PER_SLOT + HOLD_TICKS);
}

} // namespace

void startSerialLine() {
  UBRR0 = F_CPU / 16 / BAUD - 1;
  UCSR0A = 0;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(TXEN0);

  // An emulated chip reports that it can send only after a first byte. The computer passes over this one.
  UDR0 = 0;
}

void sendDescription(uint8_t analogInputs) {
  // Three inputs take 270 characters.
  char text[300];
  char *end = text;
  PGM_P opening = PSTR("{\"protocol\":1,\"board\":\"Uno or Nano\",\"clockHz\":%lu,\"ticksPerScan\":%u,\"analog\":[");
  end += sprintf_P(end, opening, F_CPU, ticksPerScan(analogInputs));
  for (uint8_t input = 0; input < analogInputs; input++)
    end = describeAnalogInput(end, input);
  strcpy_P(end, analogInputs == 0 ? PSTR("],\"edges\":[\"crank\",\"cam\"]}") : PSTR("],\"edges\":[\"mark\"]}"));

  beginFrame(DESCRIPTION_FRAME, strlen(text));
  for (const char *letter = text; *letter != 0; letter++)
    sendByte(*letter);
  endFrame();
}

void sendData(uint8_t analogInputs) {
  uint16_t scans = TICKS_PER_FRAME / ticksPerScan(analogInputs);
  while (samplesWaiting() < SLOTS_PER_FRAME)
    continue;

  // The computer sees from the counter that a frame was skipped.
  if (samplesWaiting() > MOST_SAMPLES_WAITING)
    skipFrame(edgesOfFrame());
  else
    sendFrame(analogInputs, scans, edgesOfFrame());
  frameStartScan += scans;
  frameStartTick += TICKS_PER_FRAME;
}

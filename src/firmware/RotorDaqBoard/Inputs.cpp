#include "Inputs.h"

#include <Arduino.h>

namespace {

const uint8_t CAPTURE_PIN = 8;
const uint8_t CAM_PIN = 2;
const uint8_t CAPTURE_INPUT = 0;
const uint8_t CAM_INPUT = 1;

// 13 ms of both edges at 5,000 teeth a second. It must divide 256, at which the places wrap.
const uint8_t EDGE_QUEUE_LENGTH = 128;

// A pickup that chatters must not starve the sampling. Each slot allows some more interrupts, up to a limit. When they
// are used up, the pins rest until the next slot.
const uint8_t EDGES_PER_SLOT = 3;
const uint8_t MOST_EDGES_ALLOWED = 5;

volatile uint16_t samples[SAMPLE_QUEUE_LENGTH];
volatile uint16_t samplesAdded;
uint16_t samplesTaken;

volatile uint32_t edges[EDGE_QUEUE_LENGTH];
volatile uint8_t edgesAdded;
volatile uint8_t edgesTaken;

// Only the handlers use these once the timer runs, and one handler never interrupts another.
uint8_t inputCount;
uint8_t nextInput;
bool hasSlotBegun;
uint32_t slotStart = -(uint32_t)TICKS_PER_SLOT;
uint8_t edgesAllowed;
bool isCaptureHigh;
bool isCamHigh;

// The timer may have wrapped while its own handler still waits. A small count then belongs to the next slot.
inline uint32_t timeOf(uint16_t count) {
  uint32_t time = slotStart + count;
  if ((TIFR1 & _BV(OCF1A)) && count < TICKS_PER_SLOT / 2)
    time += TICKS_PER_SLOT;
  return time;
}

// The queue's last place is kept for the report that it is full.
void addEdge(uint32_t time, uint8_t input, bool isHigh) {
  uint8_t waiting = edgesAdded - edgesTaken;
  if (waiting == EDGE_QUEUE_LENGTH)
    return;
  if (waiting == EDGE_QUEUE_LENGTH - 1)
    input = EDGES_LOST;
  edges[edgesAdded % EDGE_QUEUE_LENGTH] = time << EDGE_TIME_SHIFT | input << EDGE_INPUT_SHIFT | isHigh;
  edgesAdded++;
}

// A spike that is already over leaves the level as it was, and so gives no edge. Nor does a capture that was set off
// by changing the edge, so its flag need not be cleared.
void followCapturePin(uint16_t count) {
  bool isHigh = PINB & _BV(PINB0);
  if (isHigh == isCaptureHigh)
    return;
  isCaptureHigh = isHigh;
  if (isHigh)
    TCCR1B &= ~_BV(ICES1);
  else
    TCCR1B |= _BV(ICES1);
  addEdge(timeOf(count), CAPTURE_INPUT, isHigh);
}

void followCamPin(uint16_t count) {
  bool isHigh = PIND & _BV(PIND2);
  if (isHigh == isCamHigh)
    return;
  isCamHigh = isHigh;
  addEdge(timeOf(count), CAM_INPUT, isHigh);
}

inline void countEdge() {
  edgesAllowed--;
  if (edgesAllowed > 0)
    return;
  TIMSK1 &= ~_BV(ICIE1);
  EIMSK = 0;
}

void watchPinsAgain() {
  TIMSK1 |= _BV(ICIE1);
  followCapturePin(TCNT1);
  if (inputCount > 0)
    return;
  EIMSK = _BV(INT0);
  followCamPin(TCNT1);
}

} // namespace

ISR(TIMER1_COMPA_vect) {
  // The conversion starts first, so that its delay is always the same.
  uint16_t lastSample = ADC;
  ADMUX = _BV(REFS0) | nextInput;
  ADCSRA |= _BV(ADSC);

  nextInput++;
  if (nextInput >= inputCount)
    nextInput = 0;
  if (hasSlotBegun) {
    samples[samplesAdded % SAMPLE_QUEUE_LENGTH] = lastSample;
    samplesAdded++;
  }
  hasSlotBegun = true;
  slotStart += TICKS_PER_SLOT;
  if (edgesAllowed == 0)
    watchPinsAgain();
  edgesAllowed = min(edgesAllowed + EDGES_PER_SLOT, MOST_EDGES_ALLOWED);
}

ISR(TIMER1_CAPT_vect) {
  followCapturePin(ICR1);

  // The pin may have gone back before the timer was told to wait for that edge.
  followCapturePin(TCNT1);
  countEdge();
}

// There is only one capture pin, so the cam is timed by its handler, some microseconds late.
ISR(INT0_vect) {
  followCamPin(TCNT1);
  countEdge();
}

void startInputs(uint8_t analogInputs) {
  inputCount = analogInputs;

  // An open-collector pickup needs the pull-up, and it keeps an unwired pin quiet.
  pinMode(CAPTURE_PIN, INPUT_PULLUP);
  pinMode(CAM_PIN, INPUT_PULLUP);
  EICRA = _BV(ISC00);

  // The converter runs at 250 kHz against the 5 V supply. Its first conversion is slow, so that one is done here.
  ADCSRA = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS1);
  DIDR0 = _BV(ADC0D) | _BV(ADC1D) | _BV(ADC2D);
  analogRead(A0);

  // The handler behind millis() would delay the samples.
  TIMSK0 = 0;

  // Timer1 counts ticks and restarts with each slot. Capture waits for a rising edge, through the noise filter.
  TCCR1B = 0;
  TCCR1A = 0;
  TCNT1 = 0;
  OCR1A = TICKS_PER_SLOT - 1;
  TIFR1 = _BV(OCF1A) | _BV(ICF1);
  TIMSK1 = _BV(OCIE1A);
  TCCR1B = _BV(ICNC1) | _BV(ICES1) | _BV(WGM12) | _BV(CS10);
}

// A handler may come between the two bytes of one reading, so two readings must agree.
uint16_t samplesWaiting() {
  uint16_t added;
  do
    added = samplesAdded;
  while (added != samplesAdded);
  return added - samplesTaken;
}

uint16_t takeSample() { return samples[samplesTaken++ % SAMPLE_QUEUE_LENGTH]; }

uint8_t edgesWaiting() { return edgesAdded - edgesTaken; }

uint32_t peekEdge(uint8_t place) { return edges[(uint8_t)(edgesTaken + place) % EDGE_QUEUE_LENGTH]; }

uint32_t takeEdge() {
  uint32_t edge = peekEdge(0);
  edgesTaken++;
  return edge;
}

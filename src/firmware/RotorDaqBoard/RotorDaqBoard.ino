// RotorDaq's firmware for an Arduino Uno or Nano. Upload it as it is: it needs no library and no changes.
//
//   Pin   For a rotor                   For an engine
//   A0    the first accelerometer
//   A1    the second accelerometer
//   A2    the third accelerometer
//   D8    the mark's pickup             the crank's pickup
//   D2                                  the cam's pickup
//   D6    wire it to GND to use A2
//   D7                                  wire it to GND
//
// D6 and D7 are read once, when the board starts. No pin may get more than 5 V or less than 0 V.
// The board sends binary frames at 500000 baud, so the Serial Monitor shows no readable text.

#include "Frames.h"
#include "Inputs.h"

#if !defined(__AVR_ATmega328P__) || F_CPU != 16000000UL
#error "This firmware needs an ATmega328P at 16 MHz: an Uno R3 or a classic Nano. Check Tools > Board."
#endif

const uint8_t THIRD_SENSOR_PIN = 6;
const uint8_t ENGINE_PIN = 7;

// About every half second, so that a computer can join at any time.
const uint8_t FRAMES_PER_DESCRIPTION = 80;

uint8_t analogInputs;

bool isWiredToGround(uint8_t pin) {
  pinMode(pin, INPUT_PULLUP);
  delay(1);
  return digitalRead(pin) == LOW;
}

void setup() {
  analogInputs = 2;
  if (isWiredToGround(THIRD_SENSOR_PIN))
    analogInputs = 3;
  if (isWiredToGround(ENGINE_PIN))
    analogInputs = 0;
  startSerialLine();
  startInputs(analogInputs);
}

void loop() {
  sendDescription(analogInputs);
  for (uint8_t frame = 0; frame < FRAMES_PER_DESCRIPTION; frame++)
    sendData(analogInputs);
}

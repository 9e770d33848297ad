// Sends the frames that the manual's page "The board protocol" describes. Only the main loop calls these.

#pragma once

#include <stdint.h>

void startSerialLine();

void sendDescription(uint8_t analogInputs);

// Waits until the next 6 ms have been measured, and sends them.
void sendData(uint8_t analogInputs);

#!/usr/bin/env bash
# Builds the firmware with the Arduino IDE's options, and the emulated Uno that runs it, into the given folder.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
sketch=$here/../../../src/firmware/RotorDaqBoard
arduino=/usr/share/arduino/hardware/arduino/avr
cd "$1"

target=(-mmcu=atmega328p -Os -flto -ffunction-sections -fdata-sections -DF_CPU=16000000L -DARDUINO=10819)
includes=(-I "$arduino/cores/arduino" -I "$arduino/variants/standard")
cpp=(-std=gnu++11 -fno-exceptions -fno-threadsafe-statics)

avr-gcc "${target[@]}" "${includes[@]}" -c "$arduino"/cores/arduino/{hooks,wiring,wiring_analog,wiring_digital}.c
avr-g++ "${target[@]}" "${includes[@]}" "${cpp[@]}" -c "$arduino/cores/arduino/main.cpp"
avr-g++ "${target[@]}" "${includes[@]}" "${cpp[@]}" -Wall -Wextra -Werror -include Arduino.h \
  -c -x c++ "$sketch"/*.ino "$sketch"/*.cpp
avr-gcc "${target[@]}" -Wl,--gc-sections -o firmware.elf ./*.o

gcc -O2 -Wall -Werror -o emulated-uno "$here/emulated-uno.c" -lsimavr -lelf -lm

// Runs a firmware on simavr's ATmega328P at 16 MHz, as fast as it can, and keeps what its serial line sends.
//
//   emulated-uno FIRMWARE.elf SECONDS OUTPUT <SCRIPT
//
// The script has a line for each of these. Times are seconds from the reset, and pins must change in order of time.
//   tone INPUT HZ VOLTS LAG    adds VOLTS * cos(2 pi HZ t - LAG degrees) to an analog input, which rests at 1.65 V
//   noise VOLTS                the standard deviation of the noise on every analog input
//   pin TIME NUMBER LEVEL      drives the Uno's digital pin 0 to 13

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#define CLOCK_HZ 16e6
#define SUPPLY_MILLIVOLTS 5000
#define RESTING_VOLTS 1.65
#define ADCSRA_ADDRESS 0x7A
#define MOST_TONES 32

struct tone {
  int input;
  double hz, volts, lag;
};

struct change {
  double seconds;
  int pin, level;
};

static avr_t *avr;
static FILE *output;
static struct tone tones[MOST_TONES];
static int tone_count;
static double noise_volts;
static struct change *changes;
static size_t change_count, changes_done;

static double gaussian(void) { return sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48()); }

// simavr asks for the input at once. By the data sheet, a conversion begins on the next edge of the converter's clock,
// and the input is held 1.5 of its periods later.
static double hold_seconds(void) {
  avr_cycle_count_t period = 1 << (avr->data[ADCSRA_ADDRESS] & 7);
  avr_cycle_count_t begins = (avr->cycle / period + 1) * period;
  return (begins + 1.5 * period) / CLOCK_HZ;
}

static void on_conversion(avr_irq_t *irq, uint32_t value, void *unused) {
  union {
    uint32_t bits;
    avr_adc_mux_t mux;
  } asked = {.bits = value};
  int input = asked.mux.src;
  double seconds = hold_seconds();
  double volts = RESTING_VOLTS + noise_volts * gaussian();
  for (struct tone *tone = tones; tone < tones + tone_count; tone++) {
    if (tone->input == input)
      volts += tone->volts * cos(2 * M_PI * tone->hz * seconds - tone->lag * M_PI / 180);
  }
  avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + input), lround(fmax(0, 1000 * volts)));
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) { fputc(value, output); }

// The level is also declared as driven from outside, or simavr's pull-up would override it.
static void drive(int pin, int level) {
  static avr_ioport_external_t port_b = {.name = 'B'}, port_d = {.name = 'D'};
  avr_ioport_external_t *port = pin < 8 ? &port_d : &port_b;
  int bit = pin % 8;
  port->mask |= 1 << bit;
  port->value = (port->value & ~(1 << bit)) | level << bit;
  avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(port->name), port);
  avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(port->name), bit), level);
}

// Returns the cycle of the next change, or 0 after the last.
static avr_cycle_count_t on_change_due(avr_t *unused_avr, avr_cycle_count_t when, void *unused) {
  for (; changes_done < change_count; changes_done++) {
    struct change next = changes[changes_done];
    avr_cycle_count_t due = llround(next.seconds * CLOCK_HZ);
    if (due > avr->cycle)
      return due;
    drive(next.pin, next.level);
  }
  return 0;
}

static void never_sleep(avr_t *unused_avr, avr_cycle_count_t cycles) {}

static void add_change(struct change change) {
  static size_t room;
  if (change_count == room) {
    room = 2 * room + 1024;
    changes = realloc(changes, room * sizeof change);
  }
  changes[change_count++] = change;
}

static void read_script(void) {
  char line[200];
  while (fgets(line, sizeof line, stdin)) {
    struct tone tone;
    struct change change;
    int is_tone = sscanf(line, "tone %d %lf %lf %lf", &tone.input, &tone.hz, &tone.volts, &tone.lag) == 4;
    if (is_tone && tone_count < MOST_TONES) {
      tones[tone_count++] = tone;
    } else if (sscanf(line, "pin %lf %d %d", &change.seconds, &change.pin, &change.level) == 3) {
      add_change(change);
    } else if (sscanf(line, "noise %lf", &noise_volts) != 1) {
      fprintf(stderr, "This line of the script cannot be used: %s", line);
      exit(2);
    }
  }
}

int main(int count, char **arguments) {
  elf_firmware_t firmware = {0};
  if (count != 4 || elf_read_firmware(arguments[1], &firmware) != 0 || !(output = fopen(arguments[3], "wb"))) {
    fputs("Usage: emulated-uno FIRMWARE.elf SECONDS OUTPUT <SCRIPT\n", stderr);
    return 2;
  }
  read_script();

  avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = CLOCK_HZ;
  avr->vcc = avr->avcc = avr->aref = SUPPLY_MILLIVOLTS;
  avr->sleep = never_sleep;

  // By default the serial line is printed, and polling it sleeps.
  uint32_t no_flags = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, NULL);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, NULL);
  avr_cycle_timer_register(avr, 1, on_change_due, NULL);

  avr_cycle_count_t end = atof(arguments[2]) * CLOCK_HZ;
  while (avr->cycle < end) {
    int state = avr_run(avr);
    if (state == cpu_Done || state == cpu_Crashed) {
      fputs("The firmware has stopped.\n", stderr);
      return 1;
    }
  }
  return fclose(output);
}

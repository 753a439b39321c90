/* Counts two-tone alarms in raw 8 kHz s16 audio on standard input, with spandsp's super_tone_rx. */

#include <stdint.h>
#include <stdio.h>

#include <spandsp.h>

static void count(void *found, int tone, int level, int delay) {
    if (tone >= 0) {
        ++*(int *)found;
    }
}

int main(void) {
    super_tone_rx_descriptor_t *cadences = super_tone_rx_make_descriptor(NULL);
    int alarm = super_tone_rx_add_tone(cadences);
    for (int turn = 0; turn < 4; turn++) {
        super_tone_rx_add_element(cadences, alarm, turn % 2 ? 1300 : 2200, 0, 200, 300);
    }

    int found = 0;
    super_tone_rx_state_t *receiver = super_tone_rx_init(NULL, cadences, count, &found);
    static int16_t samples[32768];
    size_t length;
    while ((length = fread(samples, sizeof *samples, sizeof samples / sizeof *samples, stdin))) {
        super_tone_rx(receiver, samples, (int)length);
    }
    printf("%d\n", found);
    return 0;
}

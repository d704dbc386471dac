/* The same panel from plain C: two frames whose front porch is the first argument. */

#include <stdio.h>
#include <stdlib.h>

#include "lvds_sim.h"

static void must(int32_t status) {
    if (status != LVDS_SIM_OK) {
        fprintf(stderr, "error: %s\n", lvds_sim_last_error());
        exit(2);
    }
}

int main(int argc, char **argv) {
    uint32_t hs_start = 1280 + (argc > 1 ? (uint32_t)atoi(argv[1]) : 21);
    const char *report;
    int32_t passed;
    LvdsSim *sim = lvds_sim_new();

    must(lvds_sim_set(sim, "panel", "lp154w01"));
    must(lvds_sim_set(sim, "clock", "68.9MHz"));
    for (uint32_t clock = 0; clock < 2 * 816 * 1408; clock++) {
        uint32_t x = clock % 1408, y = clock / 1408 % 816;
        uint32_t de = x < 1280 && y < 800 ? LVDS_SIM_DE : 0;
        uint32_t hs = x >= hs_start && x < hs_start + 32 ? 0 : LVDS_SIM_HS;
        uint32_t vs = y >= 804 && y < 808 ? 0 : LVDS_SIM_VS;
        must(lvds_sim_clock(sim, clock, 0xff8000, de | hs | vs));
    }
    must(lvds_sim_finish(sim, 0, &passed));
    must(lvds_sim_report(sim, LVDS_SIM_TEXT, &report));
    fputs(report, stdout);
    lvds_sim_free(sim);
    return !passed;
}

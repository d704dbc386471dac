// Sends as many 1408x816 rasters of noise through lvds_tx.v as the argument says, and does nothing else.

#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "Vtop.h"

int main(int, char **argv) {
    Vtop top;
    uint32_t noise = 1, sum = 0;
    for (long clock = atol(argv[1]) * 1408 * 816; clock > 0; clock--) {
        noise = noise * 1664525 + 1013904223;
        top.r = noise >> 26, top.g = noise >> 20 & 63, top.b = noise >> 14 & 63, top.de = 1;
        for (int half_bit = 0; half_bit < 14; half_bit++) {
            top.clk_x7 = half_bit % 2;
            top.eval();
            sum += top.lvds_data;
        }
    }
    printf("%u\n", sum);
}

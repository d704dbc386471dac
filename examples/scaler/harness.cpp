// Clocks the scaler for one frame and the blanking on both sides of it.
// Arguments: +late_hs, +underflow or +partial_line for a bug. A traced build writes a VCD to standard output.

#include <cstdint>

#include "Vtop.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

// Seven bits of 2074 ps make a pixel clock of 68.88 MHz.
constexpr uint64_t kHalfBitPs = 1037;
constexpr uint64_t kPixelClocks = 1408 * (16 + 816 + 2);

int main(int argc, char **argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.traceEverOn(true);
    context.fatalOnError(false);
    Vtop top{&context};
    top.bug_late_hs = *context.commandArgsPlusMatch("late_hs") != 0;
    top.bug_underflow = *context.commandArgsPlusMatch("underflow") != 0;
    top.bug_partial_line = *context.commandArgsPlusMatch("partial_line") != 0;
#if VM_TRACE
    VerilatedVcdC dump;
    top.trace(&dump, 1);
    dump.open("/dev/stdout");
#endif
    for (uint64_t clock = 0; clock < kPixelClocks; clock++) {
        top.rst = clock < 4;
        for (int half_bit = 0; half_bit < 14; half_bit++) {
            top.clk = half_bit < 7;
            top.clk_x7 = half_bit % 2 == 0;
            top.eval();
#if VM_TRACE
            dump.dump(context.time());
#endif
            context.timeInc(kHalfBitPs);
        }
    }
    top.final();
    return context.gotError();
}

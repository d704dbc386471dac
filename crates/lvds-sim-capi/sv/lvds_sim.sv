// A panel to drop into a SystemVerilog testbench. Link with liblvds_sim; docs/live.md has the options.
//
// When the simulation ends, each panel prints its report and raises $error unless it has passed.

package lvds_sim_pkg;
    timeunit 1ps;
    timeprecision 1ps;

    import "DPI-C" function chandle lvds_sim_new();
    import "DPI-C" function void lvds_sim_free(chandle sim);
    import "DPI-C" function string lvds_sim_last_error();
    import "DPI-C" function int lvds_sim_set(chandle sim, string key, string value);
    import "DPI-C" function int lvds_sim_clock(chandle sim, longint unsigned time_ps, int unsigned rgb, int unsigned control);
    import "DPI-C" function int lvds_sim_mark_unknown(chandle sim, int unsigned rgb, int unsigned control);
    import "DPI-C" function int lvds_sim_wires(chandle sim, longint unsigned time_ps, int unsigned high, int unsigned unknown);
    import "DPI-C" function int lvds_sim_vdd(chandle sim, longint unsigned time_ps, int on);
    import "DPI-C" function int lvds_sim_vdd_volts(chandle sim, longint unsigned time_ps, real volts);
    import "DPI-C" function int lvds_sim_backlight(chandle sim, longint unsigned time_ps, int on);
    import "DPI-C" function int lvds_sim_finish(chandle sim, longint unsigned time_ps, output int passed);
    import "DPI-C" function int lvds_sim_report(chandle sim, int format, output string report);
    import "DPI-C" function int lvds_sim_count(chandle sim, string rule, output longint unsigned count);

    function automatic void must(int status);
        if (status != 0) $fatal(1, "lvds-sim: %s", lvds_sim_last_error());
    endfunction

    // `options` is like "strict=1;expect=golden".
    function automatic chandle open_panel(string panel, string clock, string options);
        chandle sim = lvds_sim_new();
        int start = 0, equals = -1;
        if (panel != "") must(lvds_sim_set(sim, "panel", panel));
        if (clock != "") must(lvds_sim_set(sim, "clock", clock));
        for (int at = 0; at <= options.len(); at++)
            if (at == options.len() || options[at] == ";") begin
                if (equals < 0) equals = at;
                if (at > start) must(lvds_sim_set(sim, options.substr(start, equals - 1), options.substr(equals + 1, at - 1)));
                start = at + 1;
                equals = -1;
            end else if (equals < 0 && options[at] == "=")
                equals = at;
        return sim;
    endfunction

    function automatic void close_panel(chandle sim, longint unsigned time_ps, string json_file);
        int passed = 0, file;
        string report;
        must(lvds_sim_finish(sim, time_ps, passed));
        if (json_file != "") begin
            must(lvds_sim_report(sim, 1, report));
            file = $fopen(json_file, "w");
            if (file == 0) $fatal(1, "lvds-sim: cannot write %s", json_file);
            $fdisplay(file, "%s", report);
            $fclose(file);
        end
        must(lvds_sim_report(sim, 0, report));
        $write("%s", report);
        lvds_sim_free(sim);
        if (passed == 0) $error("the panel does not take this stream");
    endfunction

    // The bits that are X or Z.
    function automatic int unsigned unknown_bits(logic [31:0] levels);
        unknown_bits = 0;
        for (int index = 0; index < 32; index++) unknown_bits[index] = $isunknown(levels[index]);
    endfunction
endpackage

// Samples a parallel bus at each rising edge of `clk`.
module lvds_sim_parallel #(
    parameter string PANEL = "",
    parameter int COLOUR_BITS = 8,
    parameter string CLOCK = "",  // such as "68.9MHz", where the simulation's time is not real
    parameter string OPTIONS = "",
    parameter string JSON = ""    // a file for the report
) (
    input logic clk,
    input logic de,
    input logic hs,
    input logic vs,
    input logic [COLOUR_BITS-1:0] r,
    input logic [COLOUR_BITS-1:0] g,
    input logic [COLOUR_BITS-1:0] b
);
    timeunit 1ps;
    timeprecision 1ps;
    import lvds_sim_pkg::*;

    localparam int BITS = COLOUR_BITS > 8 ? 8 : COLOUR_BITS;
    localparam bit IS_TIMED = CLOCK == "";

    chandle sim = open_panel(PANEL, CLOCK, $sformatf("colour_bits=%0d;%s", BITS, OPTIONS));
    longint unsigned clocks = 0;

    always @(posedge clk) begin
        automatic logic [31:0] rgb = {8'd0, 8'(r[COLOUR_BITS-1-:BITS]), 8'(g[COLOUR_BITS-1-:BITS]), 8'(b[COLOUR_BITS-1-:BITS])};
        automatic logic [31:0] control = {29'd0, de, vs, hs};
        must(lvds_sim_clock(sim, IS_TIMED ? $time : clocks, rgb, control));
        if ($isunknown({rgb, control})) must(lvds_sim_mark_unknown(sim, unknown_bits(rgb), unknown_bits(control)));
        if (!IS_TIMED) clocks <= clocks + 1;
    end

    final close_panel(sim, IS_TIMED ? $time : 0, JSON);
endmodule

// Recovers the clock from the lanes' positive legs. On a dual link, the first link has the low bits.
module lvds_sim_serial #(
    parameter string PANEL = "",
    parameter int LANES = 3,
    parameter int LINKS = 1,
    parameter string CLOCK = "",  // such as "68.9MHz", where the simulation's time is not real
    parameter string OPTIONS = "",
    parameter string JSON = ""    // a file for the report
) (
    input logic [LINKS-1:0] link_clk,
    input logic [LINKS*LANES-1:0] lanes
);
    timeunit 1ps;
    timeprecision 1ps;
    import lvds_sim_pkg::*;

    chandle sim = open_panel(PANEL, CLOCK, $sformatf("lanes=%0d;links=%0d;%s", LANES, LINKS, OPTIONS));

    // As combinational logic, it costs Verilator no pass of its scheduler.
    always_comb begin
        automatic logic [31:0] wires = 0;
        for (int link = 0; link < LINKS; link++) wires[8*link+:8] = {link_clk[link], 7'(lanes[LANES*link+:LANES])};
        must(lvds_sim_wires(sim, $time, wires, $isunknown(wires) ? unknown_bits(wires) : 0));
    end

    final close_panel(sim, $time, JSON);
endmodule

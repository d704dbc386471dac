// The scaler example's design with a panel on its parallel bus, on its lanes, on both or on neither.
module dpi_top #(
    parameter bit PARALLEL = 1,
    parameter bit SERIAL = 1
) (
    input  logic clk,
    input  logic clk_x7,
    input  logic rst,
    input  logic bug_late_hs,
    input  logic bug_underflow,
    input  logic bug_partial_line,
    output logic lvds_clk,
    output logic [2:0] lvds_data
);
    logic de, hs, vs;
    logic [17:0] rgb;

    scaler_top scaler (.*);

    if (PARALLEL)
        lvds_sim_parallel #(.PANEL("lp154w01"), .COLOUR_BITS(6), .JSON("parallel.json")) on_bus (
            .clk, .de, .hs, .vs, .r(rgb[17:12]), .g(rgb[11:6]), .b(rgb[5:0]));

    if (SERIAL)
        lvds_sim_serial #(.PANEL("lp154w01"), .OPTIONS("strict=1"), .JSON("serial.json")) on_lanes (
            .link_clk(lvds_clk), .lanes(lvds_data));
endmodule

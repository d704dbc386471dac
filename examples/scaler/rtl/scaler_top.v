// A 640x400 picture, scaled to 1280x800 and sent over LVDS. Three inputs switch bugs on.
module scaler_top (
    input         clk,
    input         clk_x7,
    input         rst,
    input         bug_late_hs,
    input         bug_underflow,
    input         bug_partial_line,
    output        de,
    output reg    hs,
    output reg    vs,
    output [17:0] rgb,
    output        lvds_clk,
    output [2:0]  lvds_data
);
    // verilator tracing_off
    wire [11:0] x, y;
    wire [17:0] pixel;
    wire        active, hsync_n, vsync_n, valid, ready;

    video_timing timing (
        .clk(clk), .rst(rst), .x(x), .y(y), .active(active), .hsync_n(hsync_n), .vsync_n(vsync_n),
        .hs_late(bug_late_hs ? 12'd8 : 12'd0), .last_line_short(bug_partial_line ? 12'd4 : 12'd0));

    pattern_source source (
        .clk(clk), .rst(rst), .ready(ready), .valid(valid), .pixel(pixel),
        .stall_clocks(bug_underflow ? 12'd3400 : 12'd0));

    line_doubler scaler (
        .clk(clk), .rst(rst), .in_valid(valid), .in_pixel(pixel), .in_ready(ready),
        .x(x), .is_repeat(y[0]), .active(active), .out_de(de), .out_pixel(rgb));

    // The line buffer takes a clock, so the syncs wait one too.
    always @(posedge clk) {hs, vs} <= {hsync_n, vsync_n};

    lvds_tx transmitter (
        .clk_x7(clk_x7), .rst(rst), .de(de), .hs(hs), .vs(vs),
        .r(rgb[17:12]), .g(rgb[11:6]), .b(rgb[5:0]), .lvds_clk(lvds_clk), .lvds_data(lvds_data));
endmodule

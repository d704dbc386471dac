// Counts out a raster. The defaults are the LP154W01's typical timing; both syncs are negative.
module video_timing #(
    parameter H_ACTIVE = 1280, H_FRONT = 21, H_SYNC = 32, H_BACK = 75,
    parameter V_ACTIVE = 800,  V_FRONT = 4,  V_SYNC = 4,  V_BACK = 8
) (
    input             clk,
    input             rst,
    input      [11:0] hs_late,          // a bug: clocks by which HS comes late
    input      [11:0] last_line_short,  // a bug: clocks that a frame's last line lacks
    output reg [11:0] x,
    output reg [11:0] y,
    output            active,
    output            hsync_n,
    output            vsync_n
);
    localparam [11:0] H_LAST = H_ACTIVE + H_FRONT + H_SYNC + H_BACK - 1;
    localparam [11:0] V_LAST = V_ACTIVE + V_FRONT + V_SYNC + V_BACK - 1;

    wire [11:0] hs_start = H_ACTIVE + H_FRONT + hs_late;

    assign active  = x < H_ACTIVE && y < V_ACTIVE;
    assign hsync_n = !(x >= hs_start && x < hs_start + H_SYNC);
    assign vsync_n = !(y >= V_ACTIVE + V_FRONT && y < V_ACTIVE + V_FRONT + V_SYNC);

    always @(posedge clk)
        if (rst) begin
            // Starting in the vertical blanking gives the line buffer time to fill.
            x <= 0;
            y <= V_ACTIVE;
        end else if (x == H_LAST - (y == V_LAST ? last_line_short : 12'd0)) begin
            x <= 0;
            y <= y == V_LAST ? 12'd0 : y + 12'd1;
        end else
            x <= x + 12'd1;
endmodule

// Scales by two each way. One line buffer fills while the other is shown twice.
module line_doubler #(
    parameter IN_WIDTH = 640
) (
    input             clk,
    input             rst,
    input             in_valid,
    input      [17:0] in_pixel,
    output            in_ready,
    input      [11:0] x,
    input             is_repeat,  // whether this is a line's second showing
    input             active,
    output reg        out_de,
    output reg [17:0] out_pixel
);
    reg [17:0] buffers [0:2047];
    reg [9:0]  written;
    reg        write_side, read_side;
    reg [1:0]  full;

    // The raster cannot wait, so a pixel that has not come drops DE.
    wire has_pixel = full[read_side] || x[10:1] < written;

    assign in_ready = !full[write_side];

    always @(posedge clk) begin
        out_de    <= active && has_pixel;
        out_pixel <= active && has_pixel ? buffers[{read_side, x[10:1]}] : 18'd0;
        if (in_valid && in_ready) begin
            buffers[{write_side, written}] <= in_pixel;
            written <= written == IN_WIDTH - 1 ? 10'd0 : written + 10'd1;
            if (written == IN_WIDTH - 1) {full[write_side], write_side} <= {1'b1, !write_side};
        end
        if (active && is_repeat && x == 2 * IN_WIDTH - 1)
            {full[read_side], read_side} <= {1'b0, !read_side};
        if (rst) {written, write_side, read_side, full, out_de} <= 0;
    end
endmodule

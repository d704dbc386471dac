// A stream of pixels: red follows the column, green the row, and blue is a checkerboard.
module pattern_source #(
    parameter WIDTH = 640, HEIGHT = 400
) (
    input         clk,
    input         rst,
    input  [11:0] stall_clocks,  // a bug: how long it runs dry in the middle of the picture
    input         ready,
    output        valid,
    output [17:0] pixel
);
    reg [11:0] x, y, stalled;

    wire is_middle = x == WIDTH / 2 && y == HEIGHT / 2;

    assign valid = !is_middle || stalled == stall_clocks;
    assign pixel = {x[7:2], y[7:2], {6{x[5] ^ y[5]}}};

    always @(posedge clk)
        if (rst)
            {x, y, stalled} <= 0;
        else if (!valid)
            stalled <= stalled + 12'd1;
        else if (ready) begin
            stalled <= 0;
            x <= x == WIDTH - 1 ? 12'd0 : x + 12'd1;
            if (x == WIDTH - 1) y <= y == HEIGHT - 1 ? 12'd0 : y + 12'd1;
        end
endmodule

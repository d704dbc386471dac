// A 7:1 transmitter with the DS90CF383's bit map (jeida-18). Its inputs must hold for seven clk_x7.
module lvds_tx (
    input        clk_x7,
    input        rst,
    input        de,
    input        hs,
    input        vs,
    input  [5:0] r,
    input  [5:0] g,
    input  [5:0] b,
    output       lvds_clk,
    output [2:0] lvds_data
);
    reg [2:0] slot;
    reg [6:0] shift_clk, shift0, shift1, shift2;

    assign lvds_clk  = shift_clk[6];
    assign lvds_data = {shift2[6], shift1[6], shift0[6]};

    always @(posedge clk_x7)
        if (rst)
            {slot, shift_clk, shift0, shift1, shift2} <= 0;
        else if (slot == 6) begin
            slot      <= 0;
            shift_clk <= 7'b1100011;
            shift0    <= {g[0], r};
            shift1    <= {b[1:0], g[5:1]};
            shift2    <= {de, vs, hs, b[5:2]};
        end else begin
            slot      <= slot + 3'd1;
            shift_clk <= shift_clk << 1;
            shift0    <= shift0 << 1;
            shift1    <= shift1 << 1;
            shift2    <= shift2 << 1;
        end
endmodule

// A model of a 7:1 receiver for jeida-18. As a PLL would, it times the bits from the last period of the clock lane.
module lvds_rx (
    input            lvds_clk,
    input      [2:0] lvds_data,
    output reg       pixel_clk = 0,
    output           de,
    output     [5:0] r,
    output     [5:0] g,
    output     [5:0] b
);
    reg [6:0] shift0, shift1, shift2, word0, word1, word2;
    realtime  last_rise = -1, bit_time;
    integer   since_rise;

    assign r  = word0[5:0];
    assign g  = {word1[4:0], word0[6]};
    assign b  = {word2[3:0], word1[6:5]};
    assign de = word2[6];

    always @(posedge lvds_clk) begin
        bit_time = last_rise < 0 ? 0 : ($realtime - last_rise) / 7;
        last_rise = $realtime;
        for (since_rise = 0; since_rise < 7 && bit_time > 0; since_rise = since_rise + 1) begin
            #(since_rise == 0 ? bit_time / 2 : bit_time);
            {shift0, shift1, shift2} = {shift0[5:0], lvds_data[0], shift1[5:0], lvds_data[1], shift2[5:0], lvds_data[2]};
            // A word ends two bits after the clock's rising edge.
            if (since_rise == 1) {word0, word1, word2} = {shift0, shift1, shift2};
            pixel_clk = since_rise >= 4;
        end
    end
endmodule

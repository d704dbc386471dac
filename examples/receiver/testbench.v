// Plays a stimulus into the receiver, and prints the first frame's pixels.
// +hex=FILE takes a hex dump of +clocks=N words, and +steps=FILE lines of a time and the four levels.
module testbench;
    localparam PIXELS = 64 * 24, BIT_PS = 2000;

    reg  [3:0]  wires = 0;  // the clock lane, then lanes 0 to 2
    reg  [31:0] words [0:65535];
    reg  [3:0]  levels;
    reg  [8 * 256:1] name;
    wire [5:0]  r, g, b;
    wire        pixel_clk, de;
    integer     file, clocks, index, slot, pixels = 0;
    time        step_ps;

    lvds_rx receiver (
        .lvds_clk(wires[3]), .lvds_data({wires[0], wires[1], wires[2]}),
        .pixel_clk(pixel_clk), .de(de), .r(r), .g(g), .b(b));

    always @(posedge pixel_clk)
        if (de && pixels < PIXELS) begin
            $display("%0d %0d %0d", r, g, b);
            pixels = pixels + 1;
        end

    initial if ($value$plusargs("hex=%s", name) && $value$plusargs("clocks=%d", clocks)) begin
        $readmemh(name, words, 0, clocks - 1);
        for (index = 0; index < clocks; index = index + 1)
            for (slot = 6; slot >= 0; slot = slot - 1)
                #BIT_PS wires = {words[index][24 + slot], words[index][16 + slot], words[index][8 + slot], words[index][slot]};
    end else if ($value$plusargs("steps=%s", name)) begin
        file = $fopen(name, "r");
        while ($fscanf(file, "%d %b", step_ps, levels) == 2)
            #(step_ps - $time) wires = levels;
    end
endmodule

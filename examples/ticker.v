// Counts from 0 to 9 while it is enabled, and ticks at 9.
module ticker (input clk, input rst_n, input en, output reg [3:0] count, output tick);
  assign tick = count == 4'd9;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) count <= 4'd0;
    else if (en) count <= tick ? 4'd0 : count + 4'd1;
endmodule

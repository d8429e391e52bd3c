// Shifts in both directions, and merges the result under a mask. The selects are active low.
module top #(parameter W = 32) (input [W-1:0] a, b, mask, input [$clog2(W)-1:0] amount_n, input left_n, output [W-1:0] y);
  wire [$clog2(W)-1:0] amount = ~amount_n;
  wire [W-1:0] left = a << amount;
  wire [W-1:0] right = a >> amount;
  wire [W-1:0] shifted = left_n ? right : left;
  assign y = shifted & mask | b & ~mask;
endmodule

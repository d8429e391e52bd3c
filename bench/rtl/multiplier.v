// An array multiplier: seven uses of one row, each of which uses one full adder eight times, and a final adder.
module full (input a, b, c, output sum, carry);
  assign {carry, sum} = a + b + c;
endmodule

module row (input [7:0] a, sums, carries, input factor, output [7:0] next_sums, next_carries);
  genvar i;
  for (i = 0; i < 8; i = i + 1) begin : column
    full add (a[i] & factor, sums[i], carries[i], next_sums[i], next_carries[i]);
  end
endmodule

module merge (input [7:0] sums, carries, output [7:0] y);
  assign y = sums + carries;
endmodule

module top (input clk, input [7:0] x, y, output reg [15:0] product);
  reg [7:0] a, b;
  wire [63:0] sums, carries;
  wire [15:0] result;
  assign sums[7:0] = a & {8{b[0]}};
  assign carries[7:0] = 0;
  assign result[0] = sums[0];
  genvar i;
  for (i = 1; i < 8; i = i + 1) begin : rows
    row step (a, {1'b0, sums[8*i-1 -: 7]}, carries[8*i-1 -: 8], b[i], sums[8*i +: 8], carries[8*i +: 8]);
    assign result[i] = sums[8*i];
  end
  merge last ({1'b0, sums[63:57]}, carries[63:56], result[15:8]);
  always @(posedge clk) {a, b, product} <= {x, y, result};
endmodule

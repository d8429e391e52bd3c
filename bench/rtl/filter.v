// A filter of four taps. Its multiplier is used four times side by side, and its adder three times on two levels.
module multiplier (input [7:0] a, b, output [15:0] y);
  assign y = a * b;
endmodule

module adder (input [17:0] a, b, output [17:0] y);
  assign y = a + b;
endmodule

module tap (input clk, input [7:0] x, weight, output reg [7:0] delayed, output [17:0] y);
  always @(posedge clk) delayed <= x;
  multiplier times (delayed, weight, y[15:0]);
  assign y[17:16] = 0;
endmodule

module top (input clk, input [7:0] x, input [31:0] weights, output [7:0] oldest, output reg [15:0] y);
  wire [7:0] x1, x2, x3;
  wire [17:0] p0, p1, p2, p3, s0, s1, sum;
  tap t0 (clk, x, weights[7:0], x1, p0);
  tap t1 (clk, x1, weights[15:8], x2, p1);
  tap t2 (clk, x2, weights[23:16], x3, p2);
  tap t3 (clk, x3, weights[31:24], oldest, p3);
  adder a0 (p0, p1, s0);
  adder a1 (p2, p3, s1);
  adder a2 (s0, s1, sum);
  always @(posedge clk) y <= |sum[17:16] ? 16'hffff : sum[15:0];
endmodule

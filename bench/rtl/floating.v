// An adder of unsigned floating-point numbers. Its one long path enters the top module four times.
module order (input [15:0] a, b, output [15:0] high, low, output [4:0] gap);
  assign {high, low} = a < b ? {b, a} : {a, b};
  assign gap = high[15:11] - low[15:11];
endmodule

module align (input [11:0] fraction, input [4:0] gap, output [11:0] y);
  assign y = fraction >> gap;
endmodule

module normalise (input [12:0] sum, output [10:0] fraction, output reg [3:0] shift);
  integer i;
  always @* begin
    shift = 13;
    for (i = 0; i < 13; i = i + 1) if (sum[i]) shift = 12 - i;
  end
  wire [12:0] moved = sum << shift;
  assign fraction = moved[11:1];
endmodule

module top (input clk, subtracts, input [15:0] x, y, output reg [15:0] z);
  reg [15:0] a, b;
  wire [15:0] high, low;
  wire [11:0] aligned;
  wire [10:0] fraction;
  wire [4:0] gap;
  wire [3:0] shift;
  order first (a, b, high, low, gap);
  align second ({|low[15:11], low[10:0]}, gap, aligned);
  wire [12:0] own = {2'b01, high[10:0]};
  normalise third (subtracts ? own - aligned : own + aligned, fraction, shift);
  always @(posedge clk) {a, b, z} <= {x, y, high[15:11] + 5'd1 - shift, fraction};
endmodule

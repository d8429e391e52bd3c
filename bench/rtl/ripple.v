// An accumulator whose carry runs through eight uses of one module, and then fans out into another.
module nibble (input [3:0] a, b, input carry_in, output [3:0] y, output carry_out);
  assign {carry_out, y} = a + b + carry_in;
endmodule

module clamp (input [31:0] a, limit, input overflows, output [31:0] y);
  assign y = overflows ? limit : a;
endmodule

module top (input clk, clear, input [31:0] x, limit, output reg [31:0] total);
  wire [8:0] carry;
  wire [31:0] sum, next;
  assign carry[0] = 0;
  genvar i;
  for (i = 0; i < 8; i = i + 1) begin : chain
    nibble add (total[4*i +: 4], x[4*i +: 4], carry[i], sum[4*i +: 4], carry[i+1]);
  end
  clamp bound (sum, limit, carry[8], next);
  always @(posedge clk) total <= clear ? 0 : next;
endmodule

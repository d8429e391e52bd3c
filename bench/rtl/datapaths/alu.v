// Addition, subtraction and three logic functions, with a choice of the second operand.
module top #(parameter W = 32) (input [W-1:0] a, b, immediate, input [2:0] op, input direct, output reg [W-1:0] y);
  wire [W-1:0] operand = direct ? immediate : b;
  wire [W-1:0] sum = a + operand;
  wire [W-1:0] difference = a - operand;
  wire [W-1:0] both = a & operand, either = a | operand, one = a ^ operand;
  always @* case (op)
    0: y = sum;
    1: y = difference;
    2: y = both;
    3: y = either;
    default: y = one;
  endcase
endmodule

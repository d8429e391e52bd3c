module sensor (input [1:0] at, output level);
endmodule

(* note = "a half adder" *)
module half (input a, b, output sum, carry);
  xor first (sum, a, b);
  and second (carry, a, b);
endmodule

module top (input clk, input [3:0] x, output [1:0] y, output \odd.name );
  reg held = 1;
  wire level, carry;
  sensor outside (.at(x[1:0]), .level(level));
  half inside (x[2], held, y[0], carry);
  assign y[1] = level ? carry : x[3] & ~x[0] | x[3] & x[1];
  assign \odd.name = 1'b0;
  always @(posedge clk) held <= y[1];
endmodule

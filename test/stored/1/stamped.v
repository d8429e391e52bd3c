(* gatefold_timing = "1 b24be8a52a0d7923 - 24.3" *) module top (
  a, b, c, carries_in, y, carries_out
);
  input [3:0] a;
  input [3:0] b;
  input [3:0] c;
  input [1:0] carries_in;
  output [3:0] y;
  output [1:0] carries_out;
  wire n21;
  wire n22;
  wire n23;
  wire n24;
  adder first (.a({a[3], a[2], a[1], a[0]}), .b({b[3], b[2], b[1], b[0]}), .carry_in(carries_in[0]), .y({n24, n23, n22, n21}), .carry_out(carries_out[0]));
  adder second (.a({n24, n23, n22, n21}), .b({c[3], c[2], c[1], c[0]}), .carry_in(carries_in[1]), .y({y[3], y[2], y[1], y[0]}), .carry_out(carries_out[1]));
endmodule

(* gatefold_timing = "1 596702eb9f58735b - 24.3" *) module adder (
  a, b, carry_in, y, carry_out
);
  input [3:0] a;
  input [3:0] b;
  input carry_in;
  output [3:0] y;
  output carry_out;
  wire n15;
  wire n16;
  wire n17;
  full bit0 (.a(a[0]), .b(b[0]), .c(carry_in), .sum(y[0]), .carry(n15));
  full bit1 (.a(a[1]), .b(b[1]), .c(n15), .sum(y[1]), .carry(n16));
  full bit2 (.a(a[2]), .b(b[2]), .c(n16), .sum(y[2]), .carry(n17));
  full bit3 (.a(a[3]), .b(b[3]), .c(n17), .sum(y[3]), .carry(carry_out));
endmodule

(* gatefold_timing = "1 eff0be9239772fa4 - 24.3" *) module full (
  a, b, c, sum, carry
);
  input a;
  input b;
  input c;
  output sum;
  output carry;
  wire n6;
  wire n7;
  wire n8;
  NAND2 u0 (.A(a), .B(b), .Y(n6));
  XOR2 u1 (.A(a), .B(b), .Y(n7));
  NAND2 u2 (.A(c), .B(n7), .Y(n8));
  NAND2 u3 (.A(n6), .B(n8), .Y(carry));
  XOR2 u4 (.A(c), .B(n7), .Y(sum));
endmodule

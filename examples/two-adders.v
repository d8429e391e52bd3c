// The sum of three numbers of four bits, by two uses of one adder.
module full (input a, b, c, output sum, carry);
  wire differ, both, passed;
  xor (differ, a, b);
  and (both, a, b);
  and (passed, differ, c);
  xor (sum, differ, c);
  or (carry, both, passed);
endmodule

module adder (input [3:0] a, b, input carry_in, output [3:0] y, output carry_out);
  wire c1, c2, c3;
  full bit0 (a[0], b[0], carry_in, y[0], c1);
  full bit1 (a[1], b[1], c1, y[1], c2);
  full bit2 (a[2], b[2], c2, y[2], c3);
  full bit3 (a[3], b[3], c3, y[3], carry_out);
endmodule

module top (input [3:0] a, b, c, input [1:0] carries_in, output [3:0] y, output [1:0] carries_out);
  wire [3:0] partial;
  adder first (a, b, carries_in[0], partial, carries_out[0]);
  adder second (partial, c, carries_in[1], y, carries_out[1]);
endmodule

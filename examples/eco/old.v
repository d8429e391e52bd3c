// The finished netlist: a two-bit adder.
module adder (a0, a1, b0, b1, s0, s1, carry);
  input a0, a1, b0, b1;
  output s0, s1, carry;
  wire c, p, g, t;
  xor g1 (s0, a0, b0);
  and g2 (c, a0, b0);
  xor g3 (p, a1, b1);
  and g4 (g, a1, b1);
  xor g5 (s1, p, c);
  and g6 (t, p, c);
  or g7 (carry, g, t);
endmodule

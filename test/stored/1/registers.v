module registers (input clk, d, r, s, e, si, output [10:0] q);
  (* init = 1'b1 *) DFF plain (.D(d), .CK(clk), .Q(q[0]), .QN(q[1]));
  (* init = 1'b0 *) DFFR reset (.D(q[0]), .CK(clk), .RN(r), .Q(q[2]), .QN(q[3]));
  (* init = 1'b1 *) DFFS set (.D(d), .CK(clk), .S(s), .QN(q[4]));
  DFFRS both (.D(d), .CK(clk), .RN(r), .SN(s), .Q(q[5]));
  (* init = 1'b0 *) EDFF enable (.D(d), .CK(clk), .E(e), .Q(q[6]));
  SDFFR scan (.D(d), .CK(clk), .SI(si), .SE(e), .RN(r), .Q(q[7]));
  LATCH latch (.D(d), .GN(clk), .Q(q[8]));
  LATCHR cleared (.D(d), .G(clk), .R(r), .Q(q[9]));
  \$_DFFE_PN1P_ generic (.D(d), .C(clk), .R(r), .E(e), .Q(q[10]));
endmodule

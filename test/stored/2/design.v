// The source of design.gfir. Its cells are those of test/support/physical.ts, and TAP is in no library.
module stored (input clk, clear, e, input signed [1:0] a, inout vdd, inout pad, output y, z, output reg q);
  supply0 vss;
  wire bus, n, line;
  TAP tap (.VPWR(vdd), .VGND(vss));
  DIODE diode (.A(e), .VPWR(vdd), .VGND(vss));
  NAND2_X1 gate (.A(a[0]), .B(bus), .Y(n), .VPWR(vdd), .VGND(vss));
  TBUF first (.A(a[1]), .EN(e), .Z(bus), .VPWR(vdd), .VGND(vss));
  ROM second (.A(a[0]), .OE(e), .Z(bus), .VPWR(vdd), .VGND(vss));
  TLAT latch (.D(n), .G(clk), .OE(e), .Z(pad), .VPWR(vdd), .VGND(vss));
  PAD alone (.A(q), .OE(e), .P(line), .VPWR(vdd), .VGND(vss));
  assign y = bus;
  assign z = line & pad;
  initial q = 1'b1;
  always @(posedge clk or negedge clear) if (!clear) q <= 1'b0; else if (e) q <= n;
endmodule

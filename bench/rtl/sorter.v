// Sorts four numbers. One module is used five times, on three levels and under different loads.
module less (input [11:0] a, b, output y);
  assign y = a < b;
endmodule

module exchange (input [11:0] a, b, output [11:0] low, high);
  wire keeps;
  less compare (a, b, keeps);
  assign {low, high} = keeps ? {a, b} : {b, a};
endmodule

module top (input clk, input [47:0] x, output reg [47:0] y);
  reg [47:0] held;
  wire [11:0] a0, a1, a2, a3, b0, b1, b2, b3, c1, c2;
  exchange e0 (held[11:0], held[23:12], a0, a1);
  exchange e1 (held[35:24], held[47:36], a2, a3);
  exchange e2 (a0, a2, b0, b2);
  exchange e3 (a1, a3, b1, b3);
  exchange e4 (b1, b2, c1, c2);
  always @(posedge clk) {held, y} <= {x, b3, c2, c1, b0};
endmodule

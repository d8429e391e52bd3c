// Four registers, of which one is read, added to and written back in each cycle.
module top #(parameter W = 32) (input clk, load, input [1:0] from, to, input [W-1:0] data, output [W-1:0] y);
  reg [W-1:0] a, b, c, d;
  assign y = from[1] ? (from[0] ? d : c) : (from[0] ? b : a);
  wire [W-1:0] sum = y + data;
  wire [W-1:0] next = load ? data : sum;
  always @(posedge clk) begin
    if (to == 0) a <= next;
    if (to == 1) b <= next;
    if (to == 2) c <= next;
    if (to == 3) d <= next;
  end
endmodule

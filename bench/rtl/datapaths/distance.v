// Two stages of a pipeline: it sorts two numbers, and sums their differences.
module top #(parameter W = 32) (input clk, clear, input [W-1:0] a, b, output reg [W-1:0] total);
  reg [W-1:0] high, low;
  wire [W-1:0] difference = high - low;
  wire [W-1:0] sum = total + difference;
  always @(posedge clk) begin
    high <= a < b ? b : a;
    low <= a < b ? a : b;
    total <= clear ? 0 : sum;
  end
endmodule

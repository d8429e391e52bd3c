// A crossbar of four ports. Each grant leaves one module and drives many pins in the next, which is where buffers oscillate.
module arbiter (input clk, input [3:0] asks, output [3:0] grant);
  reg [3:0] first;
  wire [7:0] twice = {asks, asks};
  wire [7:0] won = twice & ~(twice - {4'b0, first | {3'b0, ~|first}});
  assign grant = won[7:4] | won[3:0];
  always @(posedge clk) if (|asks) first <= {grant[2:0], grant[3]};
endmodule

module selector (input [3:0] grant, input [127:0] words, output [31:0] y);
  assign y = {32{grant[0]}} & words[31:0] | {32{grant[1]}} & words[63:32] | {32{grant[2]}} & words[95:64] | {32{grant[3]}} & words[127:96];
endmodule

module checksum (input clk, input [31:0] word, output reg [7:0] sum);
  reg [7:0] next;
  integer i;
  always @* begin
    next = sum;
    for (i = 0; i < 32; i = i + 1) next = {next[6:0], 1'b0} ^ ({8{next[7] ^ word[i]}} & 8'h07);
  end
  always @(posedge clk) sum <= next;
endmodule

module top (input clk, input [127:0] arriving, output [127:0] leaving, output [31:0] sums);
  reg [127:0] words;
  always @(posedge clk) words <= arriving;
  genvar i;
  for (i = 0; i < 4; i = i + 1) begin : port
    wire [3:0] grant;
    arbiter choose (clk, {words[97:96] == i, words[65:64] == i, words[33:32] == i, words[1:0] == i}, grant);
    selector pass (grant, words, leaving[32*i +: 32]);
    checksum check (clk, leaving[32*i +: 32], sums[8*i +: 8]);
  end
endmodule

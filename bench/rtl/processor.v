// One stage of a small processor. Its long paths cross five modules, each of which is used once.
module decoder (input [15:0] word, output [2:0] op, output [2:0] rd, ra, rb, output immediate, writes, branches, output [15:0] value);
  assign op = word[15:13] ^ {2'b0, word[12] & word[11]};
  assign {rd, ra, rb} = word[8:0];
  assign immediate = word[12] & ~&word[15:13];
  assign branches = &word[15:13];
  assign writes = ~branches & |rd;
  assign value = {{10{word[11]}}, word[11:9], word[2:0]};
endmodule

module registers (input clk, writes, input [2:0] rd, ra, rb, input [15:0] d, output [15:0] a, b);
  reg [15:0] file [0:7];
  always @(posedge clk) if (writes) file[rd] <= d;
  assign a = file[ra];
  assign b = file[rb];
endmodule

module adder (input [15:0] a, b, input subtracts, output [15:0] y, output carry);
  assign {carry, y} = a + (b ^ {16{subtracts}}) + subtracts;
endmodule

module shifter (input [15:0] a, input [3:0] by, input left, output [15:0] y);
  assign y = left ? a << by : a >> by;
endmodule

module alu (input [2:0] op, input [15:0] a, b, output reg [15:0] y, output zero);
  wire [15:0] sum, shifted;
  wire carry;
  adder add (a, b, op[0], sum, carry);
  shifter shift (a, b[3:0], op[0], shifted);
  always @* case (op)
    2, 3: y = shifted;
    4: y = a & b;
    5: y = {15'b0, carry};
    6: y = a ^ b;
    default: y = sum;
  endcase
  assign zero = y == 0;
endmodule

module sequencer (input clk, rst, jumps, input [15:0] by, output reg [15:0] pc);
  always @(posedge clk) pc <= rst ? 0 : jumps ? pc + by : pc + 1;
endmodule

module top (input clk, rst, input [15:0] fetched, output [15:0] pc, result);
  reg [15:0] word;
  wire [2:0] op, rd, ra, rb;
  wire immediate, writes, branches, zero;
  wire [15:0] value, a, b;
  always @(posedge clk) word <= fetched;
  decoder decode (word, op, rd, ra, rb, immediate, writes, branches, value);
  registers file (clk, writes, rd, ra, rb, result, a, b);
  alu execute (op, a, immediate ? value : b, result, zero);
  sequencer next (clk, rst, branches & zero, value, pc);
endmodule

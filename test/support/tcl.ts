import { sourceOf } from '../../formats/content.js';
import { TclFiles } from '../../formats/tcl/files.js';

export function evaluate(script) {
  const unknown = ({ name }) => {
    throw new Error(`no command ${name}`);
  };
  return new TclFiles(unknown).run(sourceOf(Buffer.from(script), 'f'));
}

/** Scripts with their results. */
export const SCRIPTS = [
  ['expr 7 / 2', '3'],
  ['expr -7 / 2', '-4'],
  ['expr -7 % 3', '2'],
  ['expr 7 / 2.0', '3.5'],
  ['expr 0.5 * 4', '2.0'],
  ['expr 0.1 * 3', '0.30000000000000004'],
  ['expr 1e-5 * 1', '1e-5'],
  ['expr {2 ** 3 ** 2}', '512'],
  ['expr {1 < 2 ? "yes" : [error no]}', 'yes'],
  ['expr {0 && [error no]}', '0'],
  ['expr {max(1, 2.5) + int(2.7) + round(-2.5) + abs(-1)}', '2.5'],
  ['expr {"b" in {a b} && "a" ne "b"}', '1'],
  ['expr {double(3) / 2 + ceil(0.2)}', '2.5'],
  ['expr {0x10 | 1 << 2}', '20'],
  ['set a 1; set b "$a [set a] ${a}x \\$a"', '1 1 1x $a'],
  ['set a {$b [c]}', '$b [c]'],
  ['set a 1\n# comment \\\nset a 2\nset a', '1'],
  ['set a [list x \\\n  y]', 'x y'],
  ['list {a b} {} c\\[0\\] {$x}', '{a b} {} {c[0]} {$x}'],
  ['list {*}{a b} c', 'a b c'],
  ['lindex {a {b c}} end 0', 'b'],
  ['lrange {a b c d} 1 end-1', 'b c'],
  ['lreplace {a b c} 1 1', 'a c'],
  ['lreplace {a b c} -1 -1', 'a b c'],
  ['linsert {a c} 1 b', 'a b c'],
  ['lsearch {a b} c', '-1'],
  ['lsearch -all -inline -not {ab b ac} a*', 'b'],
  ['lsearch -regexp {ab b} {^b}', '1'],
  ['lsort -integer -decreasing {2 10 1}', '10 2 1'],
  ['lsort -unique {b a b}', 'a b'],
  ['concat {a b} {} { c }', 'a b c'],
  ['join [split a/b//c /] .', 'a.b..c'],
  ['lassign {1 2 3} a b', '3'],
  ['foreach {a b} {1 2 3} c {x y} { lappend all $a$b$c }; set all', '12x 3y'],
  ['lmap a {1 2 3} { if {$a == 2} continue; expr $a * 2 }', '2 6'],
  ['for {set i 0} {$i < 9} {incr i 2} { if {$i > 4} break }; set i', '6'],
  ['if 0 {set a 1} elseif {1} then {set a 2} else {set a 3}', '2'],
  ['switch -glob ab { b - a* { set r 1 } default { set r 2 } }', '1'],
  ['proc f {a {b 2} args} { return "$a $b $args" }; list [f 1] [f 1 3 4 5]', '{1 2 } {1 3 4 5}'],
  ['proc f {name} { upvar $name v; global g; set v $g$::g }; set g 1; f x; set x', '11'],
  ['list [catch {error oops} message] $message', '1 oops'],
  ['array set t {a 1}; set k b; set t($k) 2; list [lsort [array names t]] $t(b) [info exists t(c)]', '{a b} 2 0'],
  ['dict get [dict create a 1 b 2] b', '2'],
  ['info exists ::env(NO_SUCH_VARIABLE)', '0'],
  ['format {%s[%02d] %.2f} a 3 1.005', 'a[03] 1.00'],
  ['string map {a b b a} abc', 'bac'],
  [
    'list [string match {a\\[*} {a[1]}] [string range hello 1 end-1] [string toupper a] [string trim { a }]',
    '1 ell A a',
  ],
  ['regexp {(\\w+)_(\\d+)} clk_12 all name number; list $name $number', 'clk 12'],
  ['regsub -all {(a)} banana {<\\1>}', 'b<a>n<a>n<a>'],
  ['set a 1; eval set b {$a}; subst {$b[set a]}', '11'],
  ['proc f {} {return 1}; rename f g; list [g] [info commands f]', '1 {}'],
  ['file rootname [file tail a/b.sdc]', 'b'],
];

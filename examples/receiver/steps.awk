# Turns a VCD of one link into lines of a time and the levels of link_clk and lanes 0 to 2.
function step() { if (time != "") print time, level["link_clk"] level["lane0"] level["lane1"] level["lane2"] }
$1 == "$var" { name[$4] = $5 }
/^#/ { step(); time = substr($0, 2) }
/^[01]/ { level[name[substr($0, 2)]] = substr($0, 1, 1) }
END { step() }

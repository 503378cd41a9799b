--!strict
-- Words for C++ operators, where generated code cannot use the symbol.

local operators = {}

local BINARY: { [string]: string } = {
	["+"] = "add",
	["-"] = "sub",
	["*"] = "mul",
	["/"] = "truediv",
	["%"] = "mod",
	["&"] = "and",
	["|"] = "or",
	["^"] = "xor",
	["<<"] = "lshift",
	[">>"] = "rshift",
}

local OTHERS: { [string]: string } = {
	["=="] = "eq",
	["!="] = "ne",
	["<"] = "lt",
	["<="] = "le",
	[">"] = "gt",
	[">="] = "ge",
	["()"] = "call",
	["[]"] = "getitem",
}

local UNARY: { [string]: string } = { ["-"] = "neg", ["+"] = "pos", ["~"] = "invert" }

-- Whether the symbol is that of a binary operator such as `+` or `<<`.
function operators.isArithmetic(symbol: string): boolean
	return BINARY[symbol] ~= nil
end

-- The word for an operator as Python has it, without the underscores: `iadd` for `+=`. Nil for one that Python lacks.
-- `operands` counts the object of a member too.
function operators.word(symbol: string, operands: number): string?
	if operands == 1 and symbol ~= "()" then
		return UNARY[symbol]
	end
	local inPlace = BINARY[string.match(symbol, "^(.+)=$") or ""]
	return BINARY[symbol] or OTHERS[symbol] or (inPlace and `i{inPlace}`) or nil
end

-- Every symbol that has a word, in a fixed order.
function operators.symbols(): { string }
	local symbols = { "~" }
	for symbol in BINARY do
		table.insert(symbols, symbol)
		table.insert(symbols, `{symbol}=`)
	end
	for symbol in OTHERS do
		table.insert(symbols, symbol)
	end
	table.sort(symbols)
	return symbols
end

return operators

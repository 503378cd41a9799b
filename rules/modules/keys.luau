--!strict
-- The names that fields, enumerators and classes have in JSON.

local cpp = require("@codegen/cpp")

local keys = {}

-- `m_userID2` has the words m, user and id2.
local function wordsOf(name: string): { string }
	local spaced = string.gsub(string.gsub(name, "([%u%d])(%u%l)", "%1_%2"), "([%l])(%u)", "%1_%2")
	local words: { string } = {}
	for word in string.gmatch(string.lower(spaced), "[^_]+") do
		table.insert(words, word :: string)
	end
	return words
end

local function capitalized(words: { string }, first: number): string
	for index = first, #words do
		words[index] = string.upper(string.sub(words[index], 1, 1)) .. string.sub(words[index], 2)
	end
	return table.concat(words)
end

local STYLES: { [string]: ({ string }) -> string } = {
	camelCase = function(words: { string }): string
		return capitalized(words, 2)
	end,
	PascalCase = function(words: { string }): string
		return capitalized(words, 1)
	end,
	snake_case = function(words: { string }): string
		return table.concat(words, "_")
	end,
	["kebab-case"] = function(words: { string }): string
		return table.concat(words, "-")
	end,
	SCREAMING_SNAKE_CASE = function(words: { string }): string
		return string.upper(table.concat(words, "_"))
	end,
}

-- The name that the option `rename` gives, or else the declaration's own, in the style of the `rename_all` on `owner`.
function keys.of(node: Node, owner: Node?): string
	local rename, renameAll = cpp.attribute(node, "rename"), owner and cpp.attribute(owner, "rename_all")
	-- The engine lets a wrong argument pass where an older rule may give the option another meaning.
	if rename and type(rename.named.name) ~= "string" then
		error(`codegen::rename on {node.qualifiedName} takes one string`, 0)
	elseif rename or not owner or not renameAll then
		return if rename then tostring(rename.named.name) else node.identifier.name
	end
	local style = STYLES[tostring(renameAll.named.style)]
	if not style then
		local all = "camelCase, PascalCase, snake_case, kebab-case or SCREAMING_SNAKE_CASE"
		error(`codegen::rename_all on {owner.qualifiedName} takes {all}`, 0)
	end
	return style(wordsOf(node.identifier.name))
end

-- The further names under which the node is read, from its option `alias`.
function keys.aliasesOf(node: Node): { string }
	local aliases: { string } = {}
	for _, attribute in node.attributes do
		local given = attribute.ns == "codegen" and attribute.name == "alias" and attribute.named.names
		if type(given) == "table" then
			for _, name in given do
				table.insert(aliases, tostring(name))
			end
		end
	end
	return aliases
end

return keys

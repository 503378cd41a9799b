--!strict
-- What names and types suggest, where C++ does not say. The option `plain` turns a guess off.

local python = require("./python")
local types = require("./types")

local guesses = {}

local function setOf(text: string): { [string]: boolean }
	local set: { [string]: boolean } = {}
	for _, word in string.split(text, " ") do
		set[word] = true
	end
	return set
end

-- `XML_SetUserData` has the words xml, set, user and data.
local function hasWord(name: string, words: { [string]: boolean }): boolean
	for word in string.gmatch(python.snakeCase(name), "%a+") do
		if words[word :: string] then
			return true
		end
	end
	return false
end

local LENGTHS = setOf("len length n nbytes nbyte bytes sz cb cch")
local COUNTS = setOf("size count num cnt nmemb nitems")
local DATA = setOf("data buf buffer bytes str s text contents src source input in ptr mem p chars string")

-- Whether `following` says how long the text or the buffer before it is. The `size` in `setFont(name, size)` does not.
function guesses.isLength(parameter: Parameter, following: Parameter): boolean
	local of = types.of(following.typeSignature)
	if not types.isInteger(of) or of.reference then
		return false
	end
	local isSizeType = string.find(string.lower(of.written.identifier.name), "size") ~= nil
	local isData = isSizeType or hasWord(parameter.name, DATA) or not types.isText(types.of(parameter.typeSignature))
	local isAboutIt = parameter.name ~= ""
		and string.find(string.lower(following.name), string.lower(parameter.name), 1, true)
	local endsInLength = string.find(string.lower(following.name), "len$") ~= nil
	return hasWord(following.name, LENGTHS)
		or endsInLength
		or ((isData or isAboutIt ~= false and isAboutIt ~= nil) and (hasWord(following.name, COUNTS) or string.find(
			following.name,
			"size$"
		) ~= nil))
		or (isSizeType and following.name == "")
end

-- Python would pass one object, and C++ would read past it.
function guesses.isArray(parameter: Parameter, following: Parameter?): boolean
	local of = types.of(parameter.typeSignature)
	if not following or of.pointers == 0 or types.kindOf(of) ~= "Class" and of.pointers == 1 then
		return false
	end
	local isCount = hasWord(following.name, COUNTS) or hasWord(following.name, LENGTHS)
	return isCount and types.isInteger(types.of(following.typeSignature))
end

-- Whether two texts are the start and the end of one.
function guesses.isEnd(parameter: Parameter, following: Parameter): boolean
	local isText = types.isText(types.of(parameter.typeSignature)) and types.isText(types.of(following.typeSignature))
	local isStart = hasWord(parameter.name, setOf("begin beg start first")) or hasWord(parameter.name, DATA)
	return isText
		and parameter.name ~= "start"
		and parameter.name ~= "first"
		and (isStart or parameter.name == "key")
		and hasWord(following.name, setOf("end"))
end

-- The position of the first `void*` among these types.
function guesses.dataPosition(written: { TypeSignature }): number?
	for position, signature in written do
		local of = types.of(signature)
		if of.name == "void" and of.pointers == 1 and not of.isConst then
			return position
		end
	end
	return nil
end

local function namedLike(words: string): (string) -> boolean
	local set = setOf(words)
	return function(name: string): boolean
		return hasWord(name, set)
	end
end

guesses.frees = namedLike("free close destroy finalize delete dispose")
guesses.destroys = namedLike("free destroy delete")
guesses.makes = namedLike("new create make open alloc clone dup duplicate")
guesses.sets = namedLike("set")
guesses.stores = namedLike("set add register install subscribe listen attach push use connect insert append")
guesses.givesText = namedLike("text str string name")

return guesses

--!strict
-- How a rule says that it cannot handle a declaration.

local refusal = {}

-- Level 0 puts the error at the declaration, not at a line of the script.
function refusal.raise(message: string): never
	error(message, 0)
end

-- The standard to write for, such as 17: that of the param `standard`, or else that of the header's flags.
function refusal.standardOf(node: TransformInput): number
	local wanted, compiled = node.params.standard, node._language.standard
	if wanted == nil or node._language.name == "c" then
		return compiled
	end
	local year = tonumber(wanted)
	if not year or not table.find({ 11, 14, 17, 20, 23, 26 }, year) then
		return refusal.raise(`the param standard is {wanted}, but must be one of 11, 14, 17, 20, 23 and 26`)
	elseif year > compiled or compiled == 98 then
		refusal.raise(`the param standard is {year}, but this header is compiled as C++{string.format("%02d", compiled)}`)
	end
	return year
end

function refusal.requireCpp(node: TransformInput, oldest: number, what: string)
	local standard = node._language.standard
	if node._language.name == "c" then
		refusal.raise(`{what} needs C++, and this header is compiled as C`)
	elseif standard < oldest or standard == 98 then
		refusal.raise(`{what} needs C++{oldest}, and this header is compiled as C++{string.format("%02d", standard)}`)
	end
end

-- Makes a transform of `work`, which takes the decoded node. A selection sweeps up declarations that nobody
-- picked one by one, so there a refusal is a warning and not an error.
function refusal.lenient(work: (any) -> TransformResult): (string) -> TransformResult
	return function(input: string): TransformResult
		local node = json.decode(input)
		if node._isMarked then
			return work(node)
		end
		local isDone, result = pcall(work, node)
		if isDone then
			return result
		end
		local problem: any = result
		local isFaultOfTheScript = type(problem) ~= "string" or string.find(problem, "^[^\n]-%.luau:%d+: ")
		if isFaultOfTheScript or string.find(problem, "^<rule>:%d+: ") then
			error(problem, 0)
		end
		warn(`left out: {problem}`)
		return { source = "" }
	end
end

return refusal

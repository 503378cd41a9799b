--!strict
-- How a rule says that it cannot handle a declaration.

export type Fault = { node: Node, message: string }

local refusal = {}

-- Ends the call with an error at the C++ declaration, and not at a line of the script.
function refusal.raise(message: string): never
	error(message, 0)
end

-- An error carries only text, which older rules print. So the faults behind each text are kept here.
local faultsBehind: { [string]: { Fault } } = {}

-- Raises if there is any fault. A transform made by `lenient` reports each at its own node.
function refusal.raiseAll(faults: { Fault })
	if #faults > 0 then
		faultsBehind[faults[1].message] = faults
		refusal.raise(faults[1].message)
	end
end

-- Calls `work`, and adds to `faults` what it gives to `raiseAll`. Any other error is passed on.
function refusal.collect(faults: { Fault }, work: () -> ())
	local isDone, problem = pcall(work :: () -> string)
	if not isDone then
		local found = faultsBehind[problem] or error(problem, 0)
		table.move(found, 1, #found, #faults + 1, faults)
	end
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
		refusal.raise(
			`the param standard is {year}, but this header is compiled as C++{string.format("%02d", compiled)}`
		)
	end
	return year
end

-- Raises unless the header is C++ of the standard `oldest`, such as 17, or of a later one. `what` names who needs that.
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
		local isDone, result = pcall(work, node)
		if isDone then
			return result
		end
		local problem: any = result
		local faults: { Fault }? = faultsBehind[problem]
		local isFaultOfTheScript = type(problem) ~= "string" or string.find(problem, "^[^\n]-%.luau:%d+: ")
		if not faults and (node._isMarked or isFaultOfTheScript or string.find(problem, "^<rule>:%d+: ")) then
			error(problem, 0)
		end
		for _, fault in faults or { { node = node, message = problem } } do
			if node._isMarked then
				error_at(fault.node._registryId, fault.message)
			else
				warn_at(fault.node._registryId, `left out: {fault.message}`)
			end
		end
		return { source = "" }
	end
end

return refusal

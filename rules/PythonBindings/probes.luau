--!strict
-- Asks the compiler which members an instantiation can have. `Coords<2>` has no `z()` if that asserts `N > 2`.

local probes = {}

-- A statement that makes the compiler instantiate a call. `call` gets the arguments, and may use `self_`.
function probes.of(
	callable: FunctionNode,
	class: string?,
	call: (passed: { string }, isWhole: boolean?) -> string
): string
	local declared: { string }, passed: { string } = {}, {}
	for index, parameter in callable.parameters do
		local resolved = parameter.typeSignature.canonical or parameter.typeSignature
		local outermost = resolved.declarators[#resolved.declarators]
		local reference = if outermost and outermost.kind == "LValueReference" then "&" else ""
		-- Only libclang reads this, so its extension can spell any type before a name.
		declared[index] = `__typeof__({parameter.typeSignature.qualifiedSpelling}){reference} a{index}_`
		passed[index] = `static_cast<decltype(a{index}_)&&>(a{index}_)`
	end
	if class then
		table.insert(declared, `{if callable.isConst then "const " else ""}{class}* self_`)
	end
	return `(void)[]({table.concat(declared, ", ")}) \{ (void)({call(passed, false)}); \};`
end

local ROUNDS = 4

-- A compiler reports a broken helper only for the first statement that needs it. So those that passed are asked again.
function probes.failing(statements: { string }): { [string]: boolean }
	local fails: { [string]: boolean }, remaining = {}, statements
	for round = 1, ROUNDS do
		if #remaining == 0 or compiles(table.concat(remaining, " ")) then
			return fails
		end
		local passed: { string } = {}
		for _, statement in remaining do
			if compiles(`{statement} (void){round};`) then
				table.insert(passed, statement)
			else
				fails[statement] = true
			end
		end
		if #passed == #remaining then
			return fails
		end
		remaining = passed
	end
	for _, statement in remaining do
		fails[statement] = true
	end
	return fails
end

return probes

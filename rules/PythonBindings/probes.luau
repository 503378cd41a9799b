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

-- Mostly all compile, which one question settles.
function probes.failing(statements: { string }): { [string]: boolean }
	local fails: { [string]: boolean } = {}
	if #statements > 0 and not compiles(table.concat(statements, " ")) then
		for _, statement in statements do
			fails[statement] = not compiles(statement) or nil
		end
	end
	return fails
end

return probes

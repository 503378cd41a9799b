--!strict
-- Puts a rule's functions where they belong: declared at the anchor, or without one in a generated header, and
-- defined in a source, or with `inlineDefinitions` in the place of their declarations.
-- The rule's config must have the outputs `header`, and for C `cHeader` and `cSource`.

local cpp = require("@codegen/cpp")
local refusal = require("@codegen/refusal")

-- A header, a type that it declares, and other headers that are sure to bring that type.
export type Need = { header: string, type: string, alsoFrom: { string }? }

export type Code = {
	-- For the scope of the anchor, or without one the entity's namespace.
	header: string,
	needs: { Need },
	-- For global scope.
	source: string?,
	includes: { string }?,
}

local placement = {}

-- Whether the param `inlineDefinitions` is set.
function placement.isInline(node: TransformInput): boolean
	return node.params.inlineDefinitions == true
end

-- The scope in which the functions are declared. A block in a module unit makes them a part of that module.
function placement.scopeOf(node: Node & TransformInput): string
	if node._anchor then
		cpp.enterModule(node._inputModule)
		return node._anchor.scope
	end
	return cpp.scopeName(cpp.namespacesOf(node))
end

-- The param `exportMacro` with a space after it, or nothing.
function placement.export(node: TransformInput): string
	local macro: string = node.params.exportMacro or ""
	if macro == "" or placement.isInline(node) then
		return ""
	elseif string.find(macro, "^[%w_]+$") and not defines_macro(macro) then
		refusal.raise(`exportMacro is {macro}, but this header includes nothing that defines it`)
	end
	return `{macro} `
end

local function isMet(need: Need, isInModule: boolean): boolean
	if includes_header(need.header) then
		return true
	end
	for _, header in need.alsoFrom or {} do
		if includes_header(header) then
			return true
		end
	end
	-- libclang sees what an imported module includes, but a compiler does not.
	return not isInModule and (has_global_anchor() == true or evaluate(`sizeof({need.type})`) ~= nil)
end

local function block(node: Node & TransformInput, anchor: Anchor, code: Code): string
	local lines: { string }, isInModule = {}, node._inputModule ~= ""
	for _, need in code.needs do
		if anchor.scope == "" and not isInModule then
			table.insert(lines, `#include {need.header}`)
		elseif not isMet(need, isInModule) then
			local place = `{anchor.file}{if isInModule then ", before its module declaration" else ""}`
			refusal.raise(`the code for {node.qualifiedName} needs \`#include {need.header}\` in {place}`)
		end
	end
	local isC = node._language.name == "c"
	if isC and anchor.scope ~= "" then
		refusal.raise(`C has no functions inside a type; move the anchor for {node.qualifiedName} out`)
	elseif anchor.beforeDeclaration and (isC or (placement.isInline(node) and not cpp.isClass(anchor.scope))) then
		refusal.raise(`this code needs all of {node.qualifiedName}; move the anchor below it`)
	end
	table.insert(lines, code.header)
	return cpp.functionDeclarations(node, anchor, nil, table.concat(lines, "\n"))
end

-- The result of a transform that puts `code` into the block, the header and the source, as the entity needs it.
function placement.deliver(node: Node & TransformInput, code: Code): TransformResult
	local isC, anchor = node._language.name == "c", node._anchor
	local own = table.clone(code)
	if placement.isInline(node) then
		own.header = cpp.join("\n", cpp.pushDiagnostics, code.header, cpp.popDiagnostics)
	elseif isC then
		own.header = `#ifdef __cplusplus\nextern "C" \{\n#endif\n{code.header}\n#ifdef __cplusplus\n\}\n#endif`
	end

	local includes = { node.file, table.unpack(code.includes or {}) }
	local result: any = { source = "", outputs = {} }
	if anchor then
		result.inline = { { source = block(node, anchor, own) } }
	else
		local name = if isC then "cHeader" else "header"
		local headerIncludes = if placement.isInline(node) then table.clone(includes) else { node.file }
		for _, need in code.needs do
			table.insert(headerIncludes, need.header)
		end
		result.outputs[name] =
			{ source = cpp.inNamespaces(cpp.namespacesOf(node), own.header), includes = headerIncludes }
		if node._inputModule == "" then
			table.insert(includes, node._outputPaths[name])
		else
			-- The source is a unit of the module, and cannot include a header that imports it. So it repeats the
			-- declarations, in braces that keep them out of the module.
			own.source = `extern "C++" \{\n{result.outputs[name].source}\n\n{code.source or ""}\n\}`
			table.move(headerIncludes, 1, #headerIncludes, #includes + 1, includes)
		end
	end
	if not placement.isInline(node) then
		if isC then
			result.outputs.cSource = { source = code.source, includes = includes }
		else
			result.source, result.includes = own.source, includes
		end
	end
	return result
end

-- Whether a preamble or a postamble is for a source.
function placement.isSource(input: PreambleInput): boolean
	return input.outputName ~= "header" and input.outputName ~= "cHeader"
end

return placement

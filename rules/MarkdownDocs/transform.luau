--!strict
-- One section for each entity: its declaration, its doc comment, and those of its members.

local declaration = require("codegen/declaration")
local markdown = require("codegen/markdown")

local function addMemberComments(node: Node, prefix: string, items: { string })
	for _, member in declaration.members(node) do
		local name = prefix .. member.identifier.name
		if member.comment and member.identifier.name ~= "" then
			local text = string.gsub(markdown.escape(member.comment.text), "\n([^\n])", "\n  %1")
			table.insert(items, `- {markdown.code(name)}: {text}`)
		end
		local any: any = member
		if any.memberVariables or any.enumerators then
			addMemberComments(member, if member.identifier.name == "" then prefix else `{name}::`, items)
		end
	end
end

return function(input: string): TransformResult
	local node: Node = json.decode(input)
	local paragraphs: { string } = {
		`## {markdown.code(node.qualifiedName .. if node.identifier.name == "" then "(unnamed)" else "")}`,
		markdown.fence("cpp", declaration.show(node)),
	}
	if node.comment then
		table.insert(paragraphs, markdown.escape(node.comment.text))
	end
	table.insert(paragraphs, `Declared in {markdown.code(node.file)}.`)

	local items: { string } = {}
	addMemberComments(node, "", items)
	table.insert(paragraphs, table.concat(items, "\n"))
	return { source = table.concat(paragraphs, "\n\n") }
end

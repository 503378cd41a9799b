--!strict
-- Lets generated code reach the private fields of a class, through an anchor inside it.
--
-- In a header the block declares a friend, which a generated header defines. The friend of a module's class would belong
-- to the module, and no other file could define it. So there the block has a public struct with an accessor for each field.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local naming = require("@codegen/naming")

local friends = {}

-- The text of a block that gives a class a public struct with these members.
function friends.memberStruct(anchor: Anchor, name: string, members: { string }): string
	local struct = `{cpp.block(`struct {name}`, members)};`
	return if anchor.access == "public" then struct else `public:\n{struct}\n{anchor.access}:`
end

-- A struct with `get(object)` and `set(object, value)`. No reference binds to a bit-field or a packed field.
function friends.accessor(name: string, field: classes.Field): string
	local place, isCopied = `object.{field.path}`, field.node.bitWidth ~= nil or field.node.isPacked
	return cpp.block(`struct {name}`, {
		`template <class Object_> static constexpr {if isCopied then "auto" else "auto&"} get(Object_& object) \{ return {place}; \}`,
		`template <class Object_, class Value_> static constexpr auto set(Object_& object, Value_&& value) -> decltype(void({place} = value)) \{ {place} = value; \}`,
	}) .. ";"
end

-- What one rule needs of one class. `name` is that of the friend, or of the struct in its place.
export type Friend = { class: RecordNode, anchor: Anchor, name: string, accessors: { string } }

-- Starts the friend called `name`. It gives nil unless the entity's anchor is inside the class.
function friends.of(class: RecordNode & TransformInput, name: string): Friend?
	local anchor = class._anchor
	local isInside = anchor and anchor.scope == class.qualifiedName and class.kind ~= "EnumeratorSpecifier"
	return if anchor and isInside then { class = class, anchor = anchor, name = name, accessors = {} } else nil
end

-- The name of the accessor through which code must reach the field, or nil if it can use the field itself.
function friends.accessorOf(friend: Friend?, field: classes.Field): string?
	if not friend or friend.class.moduleName == "" or field.access == "public" then
		return nil
	end
	local name = `Field{#friend.accessors + 1}_`
	table.insert(friend.accessors, friends.accessor(name, field))
	local _, className = naming.specializationFor(friend.class)
	return `{string.gsub(className, "^%l+ ", "")}::{friend.name}::{name}`
end

-- Code that uses private members must stand in the friend. This gives its definition, for global scope, and its name.
-- It gives nil where `accessorOf` has done that work.
function friends.definition(friend: Friend?, members: { string }): (string?, string?)
	if not friend or friend.class.moduleName ~= "" then
		return nil, nil
	end
	local namespaces, parameters, className = cpp.namespacesOf(friend.class), naming.specializationFor(friend.class)
	local specialization = cpp.block(`template <{parameters}>\nstruct {friend.name}<{className}>`, members)
	return cpp.inNamespaces(namespaces, `template <class> struct {friend.name};\n{specialization};`),
		`::{cpp.join("::", cpp.scopeName(namespaces), friend.name)}<{className}>`
end

-- The block for the anchor. It must be made after the last call of `accessorOf`.
function friends.block(friend: Friend): string
	return if friend.class.moduleName == ""
		then `template <class> friend struct {friend.name};`
		else friends.memberStruct(friend.anchor, friend.name, friend.accessors)
end

return friends

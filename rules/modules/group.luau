--!strict
-- Grouping for rules that gather every entity in one file.

export type Route = { registryId: number, path: string, key: string, position: number }

local group = {}

-- Routes all entities to `path`, sorted by `keyOf`, or else by qualified name.
function group.intoSortedFile(entities: { GroupingEntity }, path: string, keyOf: ((Entity) -> string)?): { Route }
	local routes: { Route } = {}
	for position, entity in entities do
		local key = if keyOf then keyOf(entity) else entity.qualifiedName
		table.insert(routes, { registryId = entity.registryId, path = path, key = key, position = position })
	end
	-- table.sort is not stable, and overloads share a name.
	table.sort(routes, function(left: Route, right: Route): boolean
		return if left.key == right.key then left.position < right.position else left.key < right.key
	end)
	return routes
end

return group

local words = require("@shared/lib/words")
return function(input)
	local node = json.decode(input)
	local name = node.identifier.name
	local size = evaluate(`sizeof({name})`)
	local text = words.comment(name)
	pcall(error, "caught")
	print(name, env.get("TOKEN"))
	local last = coroutine.wrap(function(first)
		return exclaim(first)
	end)(text)
	if node.params.mode == "fail" then
		local _, problem = pcall(words.comment, nil)
		error(problem, 0)
	end
	while node.params.mode == "hang" do
		size = name
	end
	return { source = `{last} {size} {node.startLine}` }
end

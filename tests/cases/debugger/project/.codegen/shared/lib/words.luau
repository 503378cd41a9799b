local prefix = "// "
return {
	comment = function(text)
		local line = prefix .. text
		return line
	end,
}

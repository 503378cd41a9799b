-- Type definitions for codegen rules. luau-lsp loads them through `luau-lsp.types.definitionFiles`.

export type Access = "public" | "protected" | "private" | "none"

export type Identifier = {
	name: string,
	templateArgs: { TemplateArgument },
	qualification: Identifier?,
}

-- A type; or, where `value` is set, a non-type argument with no other key.
export type TemplateArgument = TypeSignature & { value: string?, typeSignature: TypeSignature? }

export type Declarator = {
	kind: "Pointer" | "LValueReference" | "RValueReference" | "Array",
	isConst: boolean,
	isVolatile: boolean,
	arraySize: number?,
	scopeName: string?,
}

export type FunctionPointer = {
	returnType: TypeSignature,
	parameterTypes: { TypeSignature },
	scopeName: string?,
	isConst: boolean,
	isVariadic: boolean,
}

export type TypeSignature = {
	identifier: Identifier,
	isConst: boolean,
	isVolatile: boolean,
	isMutable: boolean,
	isPointer: boolean,
	isReference: boolean,
	isDependent: boolean,
	declarators: { Declarator },
	functionPointer: FunctionPointer?,
	spelling: string,
	qualifiedSpelling: string,
	canonical: TypeSignature?,
	typeId: number?,
	instanceId: number?,
	category: "Builtin" | "Enum" | "Record" | "Function" | "Dependent",
}

export type Attribute = {
	ns: string,
	name: string,
	args: { string },
	values: { string | number | boolean },
	named: { [string]: string | number | boolean | { string | number | boolean } },
}

export type Comment = {
	kind: "Comment",
	text: string,
}

export type TemplateParameter = {
	paramKind: "Type" | "NonType" | "Template",
	kindSpelling: string?,
	name: string,
	isVariadic: boolean,
	typeSignature: TypeSignature?,
	defaultValue: string?,
}

-- An annotation of C++26, such as `[[=Range{0, 9}]]`.
export type Annotation = {
	expression: string,
	name: string,
	args: { string },
	values: { string | number | boolean },
	named: { [string]: string | number | boolean },
}

export type TemplateDecl = {
	parameters: { TemplateParameter },
	requiresClause: string?,
}

export type Node = {
	kind: string,
	_registryId: number,
	identifier: Identifier,
	_namespaces: { string },
	qualifiedName: string,
	file: string,
	startLine: number,
	startColumn: number,
	endLine: number,
	endColumn: number,
	access: Access,
	attributes: { Attribute },
	annotations: { Annotation },
	comment: Comment?,
	moduleName: string,
	isModuleExported: boolean,
}

export type BaseClass = {
	access: Access,
	identifier: Identifier,
	isVirtual: boolean,
	typeSignature: TypeSignature,
}

-- Kinds: Struct, Class, Union.
export type RecordNode = Node & {
	memberVariables: { VariableNode },
	staticMemberVariables: { VariableNode },
	baseClasses: { BaseClass },
	isFinal: boolean,
	isAbstract: boolean,
	isAnonymous: boolean,
	isTypedefNamed: boolean,
	isForwardDeclaration: boolean,
	templateDecl: TemplateDecl?,
	templateArgs: { TemplateArgument },
	size: number?,
	alignment: number?,
	templateId: number?,
	alignasExprs: { string },
}

export type Friend = {
	kind: "Type" | "Function",
	name: string,
	id: number?,
}

export type UsingDeclaration = {
	name: string,
	scope: string,
	access: Access,
	isConstructor: boolean,
}

-- A record as `get_node` gives it.
export type WholeRecordNode = RecordNode & {
	memberFunctions: { FunctionNode },
	staticMemberFunctions: { FunctionNode },
	constructors: { FunctionNode },
	destructors: { FunctionNode },
	operators: { FunctionNode },
	nestedTypes: { Node },
	friends: { Friend },
	usingDeclarations: { UsingDeclaration },
	isDefaultConstructible: boolean?,
	isCopyConstructible: boolean?,
	isMoveConstructible: boolean?,
	isCopyAssignable: boolean?,
	isDestructible: boolean?,
	isPolymorphic: boolean?,
}

-- Kind: EnumeratorSpecifier.
export type EnumNode = Node & {
	isScoped: boolean,
	isForwardDeclaration: boolean,
	isAnonymous: boolean,
	isTypedefNamed: boolean,
	underlyingType: TypeSignature?,
	hasFixedUnderlyingType: boolean,
	enumerators: { EnumeratorNode },
}

export type EnumeratorNode = Node & {
	name: string,
	value: string?,
	constant: string?,
}

export type VariableNode = Node & {
	typeSignature: TypeSignature,
	defaultValue: string?,
	qualifiedDefaultValue: string?,
	constant: string?,
	isStatic: boolean,
	isConstexpr: boolean,
	isInline: boolean,
	isExtern: boolean,
	isThreadLocal: boolean,
	isConstinit: boolean,
	alignasExprs: { string },
	offsetBits: number?,
	bitWidth: number?,
	isPacked: boolean,
	templateDecl: TemplateDecl?,
}

export type Parameter = {
	name: string,
	typeSignature: TypeSignature,
	defaultValue: string?,
	qualifiedDefaultValue: string?,
	attributes: { Attribute },
	annotations: { Annotation },
}

-- Kinds: Function, Operator, Constructor, Destructor.
export type FunctionNode = Node & {
	returnSignature: TypeSignature?,
	parameters: { Parameter },
	templateDecl: TemplateDecl?,
	operatorSymbol: string?,
	refQualifier: string?,
	callingConvention: string?,
	isStatic: boolean,
	isConst: boolean,
	isVolatile: boolean,
	isVirtual: boolean,
	isPureVirtual: boolean,
	isOverride: boolean,
	isFinal: boolean,
	isNoexcept: boolean,
	isConstexpr: boolean,
	isInline: boolean,
	isExplicit: boolean,
	isDefaulted: boolean,
	isDeleted: boolean,
	isVariadic: boolean,
	isCopyConstructor: boolean,
	isMoveConstructor: boolean,
	isConsteval: boolean,
	isTrailingReturn: boolean,
	hasExplicitObject: boolean,
	hasCLinkage: boolean,
	isSpecialization: boolean,
	isNoreturn: boolean,
	noexceptCondition: string?,
	explicitCondition: string?,
	requiresClause: string?,
	overrides: { number },
}

-- Kinds: TypeAlias, Typedef.
export type AliasNode = Node & {
	aliasName: string,
	targetType: TypeSignature,
	templateDecl: TemplateDecl?,
}

export type ConceptNode = Node & {
	templateDecl: TemplateDecl,
	constraintExpr: string,
}

export type NamespaceNode = Node & {
	isInline: boolean,
}

export type MacroNode = Node & {
	value: string,
	parameters: { string }?,
	constant: string?,
	typeSignature: TypeSignature?,
}

export type Params = { [string]: any }

export type Anchor = {
	name: string,
	file: string,
	line: number,
	scope: string,
	beforeDeclaration: boolean,
	enclosure: ("ExternC" | "UnnamedNamespace" | "Body")?,
	access: ("public" | "protected" | "private")?,
}

export type Language = {
	name: "c" | "c++",
	standard: number,
}

-- What transform.luau gets beside the node's own keys, as in `EnumNode & TransformInput`.
export type TransformInput = {
	_outputPath: string,
	_outputPaths: { [string]: string },
	_supportPaths: { [string]: string },
	_anchor: Anchor?,
	_anchors: { [string]: Anchor },
	_language: Language,
	_inputModule: string,
	_isMarked: boolean,
	params: Params,
}

export type InlineItem = {
	source: string,
}

export type Output = {
	source: string,
	includes: { string }?,
}

export type TransformResult = {
	source: string,
	-- A list of items; with `slots`, also a map from a slot to a text or to such a list.
	inline: any?,
	includes: { string }?,
	-- By name: a text, or an `Output`.
	outputs: any?,
	data: any?,
}

export type Entity = {
	registryId: number,
	qualifiedName: string,
	structName: string,
	namespaces: { string },
	inputFile: string,
	language: Language,
}

-- What `get_entity` gives.
export type Peer = Entity & {
	outputPath: string,
	isMarked: boolean,
	isLinked: boolean,
	params: Params,
	anchor: Anchor?,
}

export type GroupingEntity = Entity & {
	defaultPath: string,
}

export type GroupingInput = {
	params: Params,
	entities: { GroupingEntity },
}

export type PreambleEntity = Entity & {
	includes: { string },
	data: any?,
}

-- What preamble.luau and postamble.luau get.
export type PreambleInput = {
	language: string,
	outputFile: string,
	outputName: string?,
	ruleName: string,
	params: Params,
	entities: { PreambleEntity },
}

-- An item of the list that `get_base_classes` gives.
export type BaseSummary = {
	access: Access,
	name: string,
	qualifiedName: string,
	id: number?,
}

-- What `type_of` gives.
export type TypeSummary = {
	state: "Known" | "Unknown" | "Dependent",
	type: string?,
	typeSymbol: string?,
	typeSignature: TypeSignature?,
}

export type Location = {
	file: string,
	startLine: number,
	startColumn: number,
	endLine: number,
	endColumn: number,
}

export type SymbolSummary = {
	id: string,
	kind: string,
	name: string,
	qualifiedName: string,
	signature: string,
	location: Location,
	access: Access,
	isForwardDeclaration: boolean,
	parent: string,
	writtenIn: string,
	moduleName: string,
	isModuleExported: boolean,
}

-- An item of the list that `references` gives.
export type Reference = {
	file: string,
	line: number,
	column: number,
	kind: "ForwardDeclaration" | "Declaration" | "Definition" | "Use",
	isLocal: boolean,
}

-- An item of the list that `find_in_other_inputs` gives.
export type Sketch = {
	qualifiedName: string,
	file: string,
	parameterTypes: { TypeSignature },
	templateArgs: { TemplateArgument },
}

-- A registry id, or a symbol id: the same number in decimal.
export type Id = number | string

declare json: {
	decode: (text: string?) -> any,
	encode: (value: any) -> string,
}
declare env: {
	get: (name: string) -> string?,
}
declare http: {
	get: (url: string) -> (string?, string?),
}

declare function warn(message: any): ()
--- These report at a node, and let the script go on. After `error_at` the call fails.
declare function warn_at(id: Id?, message: any): ()
declare function error_at(id: Id?, message: any): ()

-- A result of type `string?` is JSON text, but for a path, a symbol id or a value.
declare function get_node(id: Id?): string?
declare function find_struct_by_name(name: string): number?
declare function struct_has_attribute(id: Id?, name: string): boolean?
declare function struct_has_method(id: Id?, name: string): boolean?
declare function struct_has_member(id: Id?, name: string): boolean?
declare function struct_has_default_constructor(id: Id?): boolean?
declare function get_base_classes(id: Id?): string?
declare function get_derived_classes(id: Id?): string?
declare function get_definition_header(name: string): string?
declare function type_node_of(id: Id?): number?
declare function type_symbol_of(id: Id?): string?
declare function type_of(id: Id?): string?
declare function find_symbols(qualifiedName: string): string?
declare function symbol_summary(symbol: Id?): string?
declare function base_classes(symbol: Id?): string?
declare function members(symbol: Id?): string?
declare function references(symbol: Id?): string?
declare function evaluate(expression: string): string?
declare function get_entity(id: Id?): string?
declare function includes_header(name: string): boolean?
declare function defines_macro(name: string): boolean?
declare function has_define(name: string): boolean?
declare function has_global_anchor(): boolean?
declare function is_linkable(id: Id?): boolean?
declare function compiles(statements: string): boolean?
declare function find_namesakes(name: string): string?
declare function find_visible_namesakes(name: string): string?
declare function find_in_other_inputs(name: string): string?

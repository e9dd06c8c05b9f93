using System.Globalization;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>Follows a MAD-X file as far as it defines things. Commands that compute, write or run anything are skipped.</summary>
internal sealed class Interpreter(Scope scope, ReadLog log, string folder)
{
    private const int MaxOpenFiles = 20, MaxMacroCharacters = 1 << 20;

    /// <summary>They only compute or print, so skipping them leaves the ring as it is.</summary>
    private static readonly string[] Harmless =
    [
        "title", "select", "twiss", "survey", "emit", "plot", "setplot", "resplot", "value", "show", "print", "printf", "set", "assign",
        "write", "save", "savebeta", "create", "fill", "beta0", "help", "dumpsequ", "aperture", "sixtrack", "ibs", "touschek", "coguess",
        "eoption", "eprint", "esave", "resbeam", "track", "start", "observe", "run", "dynap", "endtrack",
    ];

    private readonly Dictionary<string, (string[] Parameters, ArraySegment<Token> Body)> _macros = new(StringComparer.OrdinalIgnoreCase);
    private string _folder = folder;
    private Sequence? _open;
    private SequenceEditor? _editor;
    private int _openFiles;
    private bool _matching, _returning, _stopped;

    /// <summary>The sequence or line of the last USE.</summary>
    public string? Used { get; private set; }

    /// <summary>MAD8's USE may name a part of the ring: how often it repeats, and whether its mirror image follows it.</summary>
    public (double Repeat, bool Mirrored) Superperiods { get; private set; } = (1, false);

    public string? LastDefined { get; private set; }

    public void RunFile(string path)
    {
        _openFiles++;
        var (text, start) = (log.Open(path), new SourceLocation(path, 1));
        Run(scope.IsMad8 ? Mad8Syntax.Translate(text, start, log) : Token.Split(text, start));
        (_returning, _openFiles) = (false, _openFiles - 1);
        if (_openFiles == 0 && _open is not null)
        {
            throw new InputException(_open.Location, $"the sequence {_open.Name} has no ENDSEQUENCE");
        }

        if (_openFiles == 0)
        {
            EndEdit();
        }
    }

    private void Run(ArraySegment<Token> rest)
    {
        while (rest.Count > 0 && !_returning && !_stopped)
        {
            var (location, before) = (rest[0].Location, rest.Count);
            using var nesting = scope.Enter(location);
            if (rest is [var keyword, { Text: "(" }, ..] && (keyword.Is("if") || keyword.Is("while")))
            {
                RunBlock(ref rest);
            }
            else if (!TryDefineMacro(ref rest))
            {
                var end = rest.IndexOutsideBrackets(";");
                var mayEndFile = rest.Count == 1 || rest[0].Is("use")
                    || (rest is [_, { Text: "," }, ..] && Array.Exists(Harmless, rest[0].Is));
                if (end < 0 && !mayEndFile)
                {
                    throw new InputException(location, $"'{rest.Excerpt()}' has no semicolon, or its brackets do not match");
                }

                var statement = end >= 0 ? rest[..end] : rest;
                rest = rest[Math.Min(rest.Count, statement.Count + 1)..];
                RunStatement(statement);
            }

            scope.Spend(before - rest.Count, location);
        }
    }

    private void RunBlock(ref ArraySegment<Token> rest)
    {
        var done = false;
        do
        {
            var keyword = rest[0];
            rest = rest[1..];
            var condition = keyword.Is("else") ? default : Syntax.TakeGroup(ref rest, "(", ")", keyword.Location);
            var body = Syntax.TakeGroup(ref rest, "{", "}", keyword.Location);
            while (!done && !_returning && !_stopped && (keyword.Is("else") || Holds(condition, keyword.Location)))
            {
                Run(body);
                done = !keyword.Is("while");
            }

            rest = rest is [{ Text: ";" }, ..] ? rest[1..] : rest;
        }
        while (rest is [var next, ..] && (next.Is("elseif") || next.Is("else")));
    }

    private bool Holds(ArraySegment<Token> condition, SourceLocation location)
    {
        var value = condition.Count > 0 ? scope.Evaluate(condition) : throw new InputException(location, "the condition is empty");
        const string Unknown = "a condition on what MAD-X would compute is taken as false";
        return (double.IsNaN(value) ? scope.Zero(location, condition.Excerpt(), Unknown) : value) != 0;
    }

    private bool TryDefineMacro(ref ArraySegment<Token> rest)
    {
        var after = rest[1..];
        var parameters = rest[0].Kind == TokenKind.Name && after is [{ Text: "(" }, ..]
            ? Syntax.TakeGroup(ref after, "(", ")", rest[0].Location)
            : ArraySegment<Token>.Empty;
        if (after is not [{ Text: ":" }, var macro, { Text: "=" or "{" } next, ..] || !macro.Is("macro"))
        {
            return false;
        }

        after = after[(next.Is("=") ? 3 : 2)..];
        _macros[rest[0].Text] =
            ([.. parameters.Items().Select(item => item[0].Text)], Syntax.TakeGroup(ref after, "{", "}", rest[0].Location));
        rest = after;
        return true;
    }

    private void RunStatement(ArraySegment<Token> statement)
    {
        while (statement is [var prefix, { Kind: TokenKind.Name }, ..]
            && (prefix.Is("real") || prefix.Is("const") || prefix.Is("int") || prefix.Is("shared")))
        {
            statement = statement[1..];
        }

        switch (statement)
        {
            case []:
                break;
            case [var first, ..] when _matching:
                _matching = !first.Is("endmatch");
                break;
            case [{ Kind: TokenKind.Name }, { Text: "=" or ":=" }, _, ..]
                or [_, { Text: ":" }, { Text: "=" }, _, ..] when statement.Settings() is [var setting]:
                scope.Assign(setting.Name, scope.ValueOf(setting.Value, setting.Deferred));
                break;
            case [{ Kind: TokenKind.Name } owner, { Text: "->" }, .. var setting]:
                Edit(owner, setting.Settings());
                break;
            case [{ Kind: TokenKind.Name or TokenKind.Quoted } label, { Text: ":" }, { Kind: TokenKind.Name } type, .. var rest]:
                Define(label, type, rest);
                break;
            case [{ Kind: TokenKind.Name } label, { Text: "(" }, ..] when statement.IndexOutsideBrackets(":") is > 3 and var colon
                && statement[colon..] is [_, var type, .. var body] && type.Is("line"):
                scope.Lines.Define(
                    label.Text, [.. statement[2..(colon - 1)].Items().Select(parameter => parameter[0].Text)], body, label.Location);
                break;
            case [{ Kind: TokenKind.Name } command, .. var rest] when rest is not [{ Text: "(" or "=" or ":=" or ":" }, ..]:
                RunCommand(command, rest);
                break;
            default:
                throw new InputException(statement[0].Location, $"cannot read '{statement.Excerpt()}'");
        }
    }

    private void Define(Token label, Token type, ArraySegment<Token> rest)
    {
        var (name, location) = (label.Text, label.Location);
        if (type.Is("line"))
        {
            scope.Lines.Define(name, [], rest, location);
            LastDefined = name;
        }
        else if (type.Is("sequence"))
        {
            var settings = rest.Settings();
            var length = settings.Find("l") is { Value.Count: > 0 } l ? scope.ValueOf(l.Value, l.Deferred)
                : scope.IsMad8 ? null
                : throw new InputException(location, $"the sequence {name} needs its length, L");
            var toCentre = settings.Find("refer")?.Text.ToLowerInvariant() switch
            {
                null or "" or "centre" or "center" => 0,
                "entry" => 0.5,
                "exit" => -0.5,
                var other => throw new InputException(location, $"REFER must be entry, centre or exit, not {other}"),
            };
            _open = new(name, location, length, toCentre, settings.Find("refpos")?.Text);
            (scope.Sequences[name], LastDefined) = (_open, name);
        }
        else if (type.Is("beam") || Harmless.Contains(type.Text.ToLowerInvariant()))
        {
            RunCommand(type, rest);
        }
        else
        {
            var settings = rest.Settings();
            if (_open is null || !scope.Elements.ContainsKey(name))
            {
                var element = MadxElements.Derive(name, type.Text, scope, location);
                settings.FindAll(setting => setting.Name is not ("at" or "from")).ForEach(setting => scope.Set(element, setting));
                scope.Elements[name] = element;
            }
            else if (settings.Exists(setting => setting.Name is not ("at" or "from")))
            {
                log.Note(location, name, "is already defined, so its attributes in the sequence are ignored, as in MAD-X");
            }

            Place(label, settings);
        }
    }

    private void Place(Token name, List<Setting> settings)
    {
        if (_open is null)
        {
            return;
        }

        var at = settings.Find("at") is { Value.Count: > 0 } given
            ? scope.ValueOf(given.Value, given.Deferred)
            : throw new InputException(name.Location, $"{name.Text} needs its place in the sequence, AT");
        _open.Nodes.Add(new(name.Text, at, settings.Find("from")?.Text, name.Location));
        scope.Places[name.Text] = at;
    }

    private void Edit(Token name, List<Setting> settings)
    {
        if ((name.Is("beam") ? scope.Beam : scope.Elements.GetValueOrDefault(name.Text)) is not { } definition)
        {
            log.Note(name.Location, name.Text, "is neither an element nor a command that is read, and is skipped");
            return;
        }

        if (definition == scope.Beam && settings.Find("bv") is { Value: [{ Text: "-" }, ..] })
        {
            log.Note(name.Location, "bv", "a beam that runs backwards is not modelled; the sequence is read as it is written");
        }

        // The energy, given in any form, replaces what an earlier beam command gave in another.
        string[] energies = ["energy", "pc", "gamma"];
        var stale = definition == scope.Beam && settings.Exists(setting => energies.Contains(setting.Name))
            ? energies.Where(form => settings.Find(form) is null)
            : [];
        settings.ForEach(setting => scope.Set(definition, setting));
        stale.ToList().ForEach(form => definition.Numbers.Remove(form));
    }

    private void RunCommand(Token name, ArraySegment<Token> rest)
    {
        var (command, location) = (name.Text.ToLowerInvariant(), name.Location);
        switch (command)
        {
            case "endsequence":
                _open = null;
                break;
            case not ("call" or "exec" or "return") when _open is not null && !Harmless.Contains(command):
                Place(name, rest.Settings());
                break;
            case "call":
                Call(Argument(rest, "file"), location);
                break;
            case "chdir":
                _folder = Path.Combine(_folder, Argument(rest, "dir"));
                break;
            case "exec":
                Execute(rest.Items().FirstOrDefault(), location);
                break;
            case "return" or "stop" or "exit" or "quit":
                (_returning, _stopped) = (true, command != "return");
                break;
            case "use":
                Use(rest.Settings());
                break;
            case "option":
                scope.RbendLengthIsChord = rest.Settings().Find("rbarc") is { } flag
                    ? !flag.IsNegated && (flag.Value.Count == 0 || scope.Evaluate(flag.Value) != 0)
                    : scope.RbendLengthIsChord;
                break;
            case "seqedit":
                EndEdit();
                _editor = new(Editable(Argument(rest, "sequence"), location), scope, log);
                break;
            case "endedit":
                EndEdit();
                break;
            case var _ when _editor is not null && SequenceEditor.Handles(command):
                _editor.Run(command, rest.Settings(), location);
                break;
            case "match":
                _matching = true;
                log.Note(location, "match", "is not run, so the strengths are those from before it");
                break;
            case var _ when command == "beam" || scope.Elements.ContainsKey(command):
                Edit(name, rest.Settings());
                break;
            case var _ when !Harmless.Contains(command) && !command.StartsWith("ptc_", StringComparison.Ordinal):
                var isKnown = command is "ealign" or "efcomp" or "seterr" or "correct" or "makethin" or "system" or "readtable"
                    or "setvars";
                log.Note(location, name.Text, isKnown
                    ? $"{command} is not run"
                    : "is neither an element nor a command that is read, and is skipped");
                break;
        }
    }

    private void Use(List<Setting> settings)
    {
        Used = (settings.Find("sequence") ?? settings.Find("period"))?.Text ?? settings.FirstOrDefault()?.Name;
        var repeat = settings.Find("super") is { Value.Count: > 0 } super ? scope.Evaluate(super.Value) : 1;
        Superperiods = (repeat, settings.Find("symm") is { IsNegated: false });
        if (settings.Find("range") is { } range && !range.Text.Equals("#s/#e", StringComparison.OrdinalIgnoreCase))
        {
            log.Note(range.Location, "use", "its RANGE is ignored");
        }
    }

    /// <summary>The value of a command's main attribute, whose name may be left out.</summary>
    private static string Argument(ArraySegment<Token> rest, string name)
    {
        var item = rest.Items().FirstOrDefault(rest);
        return string.Concat(
            (item is [var key, { Text: "=" or ":=" }, .. var value] && key.Is(name) ? value : item).Select(token => token.Text));
    }

    private Sequence Editable(string name, SourceLocation location) => scope.Sequences.GetValueOrDefault(name)
        ?? throw new InputException(location, $"SEQEDIT needs a sequence that is defined, and {name} is not");

    private void EndEdit()
    {
        if (_editor?.Finish() is { } edited)
        {
            (scope.Sequences[edited.Name], _editor) = (edited, null);
        }
    }

    /// <summary>
    /// MAD-X looks in its working directory, which is taken to be the first file's folder. Beside the caller is tried next.
    /// </summary>
    private void Call(string file, SourceLocation location)
    {
        file = file.Replace('\\', '/');
        var beside = Path.Combine(Path.GetDirectoryName(location.File) ?? "", file);
        string[] candidates = [Path.Combine(_folder, file), beside, Path.Combine(_folder, file.ToLowerInvariant())];
        RunFile(_openFiles >= MaxOpenFiles
            ? throw new InputException(location, $"files call themselves, or are nested more than {MaxOpenFiles} deep")
            : Array.Find(candidates, File.Exists) ?? throw new InputException(location, $"the called file {candidates[0]} does not exist"));
    }

    /// <summary>Arguments replace their parameters as text, even inside names. $x passes the whole part of x's value.</summary>
    private void Execute(ArraySegment<Token> call, SourceLocation location)
    {
        var (parameters, body) = call.Count > 0 && _macros.TryGetValue(call[0].Text, out var macro)
            ? macro
            : throw new InputException(location, "EXEC needs a macro that is defined");
        call = call[1..];
        var text = string.Join(' ', body.Select(token => token.Kind == TokenKind.Quoted ? $"\"{token.Text}\"" : token.Text));
        foreach (var (parameter, argument) in parameters.Zip(call.Count > 0 ? Syntax.TakeGroup(ref call, "(", ")", location).Items() : []))
        {
            var replacement = argument is [{ Text: ['$', .. var variable] } token]
                ? Math.Truncate(scope.Variable(token with { Text = variable })).ToString(CultureInfo.InvariantCulture)
                : string.Concat(argument.Select(part => part.Text));
            text = parameter.Length > 0 && (long)text.Length * replacement.Length / parameter.Length <= 100L * MaxMacroCharacters
                && text.Length <= MaxMacroCharacters
                ? text.Replace(parameter, replacement, StringComparison.OrdinalIgnoreCase)
                : throw new InputException(location, "the macro's text is too long");
        }

        scope.Spend(text.Length, location);
        Run(Token.Split(text, location));
    }
}

using System.Globalization;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>
/// Evaluates MAD-X's arithmetic, straight from its tokens. What only a run of MAD-X could tell, such as a table's entry, is NaN.
/// </summary>
internal sealed class Expression(ArraySegment<Token> tokens, Scope scope)
{
    private int _at;

    public static double NumberOf(Token token) =>
        double.TryParse(token.Text.Replace('d', 'e').Replace('D', 'e'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        ? number
        : throw new InputException(token.Location, $"{token.Text} is not a number");

    /// <summary>There must be at least one token.</summary>
    public double Evaluate()
    {
        var value = Binary(0);
        return _at == tokens.Count ? value : throw Unexpected();
    }

    private static int Precedence(Token token) => token.Kind != TokenKind.Symbol ? -1 : token.Text switch
    {
        "||" => 0,
        "&&" => 1,
        "==" or "<>" or "<" or ">" or "<=" or ">=" => 2,
        "+" or "-" => 3,
        "*" or "/" => 4,
        "^" => 5,
        _ => -1,
    };

    private static Func<double, double>? Function(string name) => name.ToLowerInvariant() switch
    {
        "log" => Math.Log,
        "log10" => Math.Log10,
        "sinc" => x => x == 0 ? 1 : Math.Sin(x) / x,
        "floor" => Math.Floor,
        "ceil" => Math.Ceiling,
        "round" => Math.Round,
        "frac" => x => x - Math.Truncate(x),
        var other => ElementaryFunctions.Named(other),
    };

    private double Binary(int lowest)
    {
        using var nesting = scope.Enter(tokens[0].Location);
        var left = Operand();
        while (_at < tokens.Count && Precedence(tokens[_at]) is var precedence && precedence >= lowest)
        {
            var sign = tokens[_at++];
            left = Combine(left, sign, Binary(precedence + 1));
        }

        return left;
    }

    private double Combine(double left, Token sign, double right) => sign.Text switch
    {
        _ when double.IsNaN(left) || double.IsNaN(right) => double.NaN,
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => right != 0 ? left / right : scope.Zero(sign.Location, "/", "a division by zero gives 0, as in MAD-X"),
        "^" => Math.Pow(left, right),
        var test => Convert.ToDouble(test switch
        {
            "||" => left != 0 || right != 0,
            "&&" => left != 0 && right != 0,
            "==" => left == right,
            "<>" => left != right,
            "<" => left < right,
            ">" => left > right,
            "<=" => left <= right,
            _ => left >= right,
        }),
    };

    private double Operand()
    {
        var rest = tokens[_at..];
        switch (rest)
        {
            case [{ Kind: TokenKind.Number } number, ..]:
                _at++;
                return NumberOf(number);
            case [{ Kind: TokenKind.Symbol, Text: "-" or "+" } sign, ..]:
                _at++;
                return (sign.Is("-") ? -1 : 1) * Binary(Precedence(sign with { Text = "^" }));
            case [{ Kind: TokenKind.Symbol, Text: "(" }, ..]:
                _at++;
                var inner = Binary(0);
                _at += _at < tokens.Count && tokens[_at].Is(")") ? 1 : throw Unexpected();
                return inner;
            case [{ Kind: TokenKind.Name } name, { Text: "(" }, ..]:
                _at++;
                return Function(name.Text) is { } function ? function(Operand()) : Unknowable(name);
            case [{ Kind: TokenKind.Name } owner, { Text: "->" }, { Kind: TokenKind.Name } attribute, ..]:
                _at += 3;
                return scope.Attribute(owner, attribute.Text.ToLowerInvariant());
            case [{ Kind: TokenKind.Name } name, ..]:
                _at++;
                return scope.Variable(name);
            default:
                throw Unexpected();
        }
    }

    private double Unknowable(Token function)
    {
        var rest = tokens[_at..];
        var arguments = Syntax.TakeGroup(ref rest, "(", ")", function.Location);
        _at = tokens.Count - rest.Count;
        return function.Is("exist") && arguments is [var name] ? Convert.ToDouble(scope.Variables.ContainsKey(name.Text)) : double.NaN;
    }

    private InputException Unexpected() => _at < tokens.Count
        ? new(tokens[_at].Location, $"unexpected '{tokens[_at..].Excerpt()}' in an expression; is a comma or a semicolon missing?")
        : new(tokens[^1].Location, $"the expression '{tokens.Excerpt()}' is incomplete");
}

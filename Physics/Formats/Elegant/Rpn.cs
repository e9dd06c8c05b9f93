using System.Globalization;
using Aia.Physics.Files;

namespace Aia.Physics.Formats.Elegant;

/// <summary>The arithmetic part of elegant's postfix calculator, with the constants of its usual definitions file.</summary>
internal sealed class Rpn
{
    private const double Degree = Math.PI / 180;

    private readonly Dictionary<string, double> _variables = new()
    {
        ["pi"] = Math.PI,
        ["c_mks"] = 299_792_458,
        ["e_mks"] = 1.602176634e-19,
        ["me_mks"] = 9.1093837015e-31,
        ["mev"] = 0.51099895,
        ["re_mks"] = 2.8179403262e-15,
    };

    /// <summary>The top of the stack afterwards, if there is one.</summary>
    public double? Run(string program, SourceLocation location)
    {
        var (stack, words) = (new Stack<double>(), program.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        for (var i = 0; i < words.Length; i++)
        {
            var word = words[i];
            if (word == "sto")
            {
                stack.Push(_variables[++i < words.Length ? words[i] : throw new InputException(location, "sto needs a name")] = Pop());
            }
            else if (_variables.TryGetValue(word, out var value) || double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            {
                stack.Push(value);
            }
            else if (word is "pop" or "dup" or "=" or "swap")
            {
                var top = Pop();
                Array.ForEach<double>(word == "pop" ? [] : word == "swap" ? [top, Pop()] : [top, top], stack.Push);
            }
            else if (Binary(word) is { } binary)
            {
                var right = Pop();
                stack.Push(binary(Pop(), right));
            }
            else
            {
                stack.Push((Unary(word) ?? throw new InputException(location, $"'{word}' is neither a stored variable nor an RPN function"))(Pop()));
            }

            double Pop() => stack.TryPop(out var top) ? top : throw new InputException(location, $"'{word}' lacks an operand in \"{program.Trim()}\"");
        }

        return stack.TryPeek(out var result) ? result : null;
    }

    private static Func<double, double, double>? Binary(string word) => word switch
    {
        "+" => (a, b) => a + b,
        "-" => (a, b) => a - b,
        "*" => (a, b) => a * b,
        "/" => (a, b) => a / b,
        "pow" => Math.Pow,
        "hypot" => double.Hypot,
        "max2" => Math.Max,
        "min2" => Math.Min,
        _ => null,
    };

    private static Func<double, double>? Unary(string word) => word switch
    {
        "chs" => x => -x,
        "rec" => x => 1 / x,
        "sqr" => x => x * x,
        "sqrt" => Math.Sqrt,
        "abs" => Math.Abs,
        "int" => Math.Truncate,
        "exp" => Math.Exp,
        "ln" => Math.Log,
        "log" => Math.Log10,
        "sin" => Math.Sin,
        "cos" => Math.Cos,
        "tan" => Math.Tan,
        "asin" => Math.Asin,
        "acos" => Math.Acos,
        "atan" => Math.Atan,
        "sinh" => Math.Sinh,
        "cosh" => Math.Cosh,
        "tanh" => Math.Tanh,
        "dtor" => x => x * Degree,
        "rtod" => x => x / Degree,
        "dsin" => x => Math.Sin(x * Degree),
        "dcos" => x => Math.Cos(x * Degree),
        "dtan" => x => Math.Tan(x * Degree),
        _ => null,
    };
}

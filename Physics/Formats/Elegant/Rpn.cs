using System.Globalization;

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

    /// <summary>The top of the stack afterwards, if there is one, or else what is wrong with the program.</summary>
    public (double? Result, string? Fault) Run(string program)
    {
        var (stack, words) = (new Stack<double>(), program.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        for (var i = 0; i < words.Length; i++)
        {
            var word = words[i];
            if (_variables.TryGetValue(word, out var value)
                || double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            {
                stack.Push(value);
                continue;
            }

            var (binary, unary) = (Binary(word), Unary(word));
            if (binary is null && unary is null && word is not ("sto" or "pop" or "dup" or "=" or "swap"))
            {
                return (null, $"'{word}' is neither a stored variable nor an RPN function");
            }

            if (stack.Count < (binary is not null || word == "swap" ? 2 : 1) || (word == "sto" && i + 1 == words.Length))
            {
                return (null, $"'{word}' lacks an operand");
            }

            var top = stack.Pop();
            double[] results = word switch
            {
                "sto" => [_variables[words[++i]] = top],
                "pop" => [],
                "dup" or "=" => [top, top],
                "swap" => [top, stack.Pop()],
                _ => [binary is null ? unary!(top) : binary(stack.Pop(), top)],
            };
            Array.ForEach(results, stack.Push);
        }

        return (stack.TryPeek(out var result) ? result : null, null);
    }

    private static Func<double, double, double>? Binary(string word) => word switch
    {
        "+" => (a, b) => a + b,
        "-" => (a, b) => a - b,
        "*" or "mult" => (a, b) => a * b,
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
        "int" => Math.Truncate,
        "ln" => Math.Log,
        "log" => Math.Log10,
        "dtor" => x => x * Degree,
        "rtod" => x => x / Degree,
        "dsin" => x => Math.Sin(x * Degree),
        "dcos" => x => Math.Cos(x * Degree),
        "dtan" => x => Math.Tan(x * Degree),
        "dasin" => x => Math.Asin(x) / Degree,
        "dacos" => x => Math.Acos(x) / Degree,
        "datan" => x => Math.Atan(x) / Degree,
        "beta.p" => p => p / double.Hypot(p, 1),
        "gamma.p" => p => double.Hypot(p, 1),
        _ => ElementaryFunctions.Named(word),
    };
}

namespace Aia.Physics.Formats;

/// <summary>The functions of one number that elegant and MAD-X name alike.</summary>
internal static class ElementaryFunctions
{
    public static Func<double, double>? Named(string name) => name switch
    {
        "sqrt" => Math.Sqrt,
        "abs" => Math.Abs,
        "exp" => Math.Exp,
        "sin" => Math.Sin,
        "cos" => Math.Cos,
        "tan" => Math.Tan,
        "asin" => Math.Asin,
        "acos" => Math.Acos,
        "atan" => Math.Atan,
        "sinh" => Math.Sinh,
        "cosh" => Math.Cosh,
        "tanh" => Math.Tanh,
        _ => null,
    };
}

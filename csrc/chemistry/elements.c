/* The chemical elements, with the names that IUPAC gives them. */
#include <string.h>

#include "support/error.h"

#define ELEMENT_COUNT 118

static const struct {
  const char *symbol, *name;
} elements[ELEMENT_COUNT] = {
    {"H", "Hydrogen"},     {"He", "Helium"},       {"Li", "Lithium"},      {"Be", "Beryllium"},
    {"B", "Boron"},        {"C", "Carbon"},        {"N", "Nitrogen"},      {"O", "Oxygen"},
    {"F", "Fluorine"},     {"Ne", "Neon"},         {"Na", "Sodium"},       {"Mg", "Magnesium"},
    {"Al", "Aluminium"},   {"Si", "Silicon"},      {"P", "Phosphorus"},    {"S", "Sulfur"},
    {"Cl", "Chlorine"},    {"Ar", "Argon"},        {"K", "Potassium"},     {"Ca", "Calcium"},
    {"Sc", "Scandium"},    {"Ti", "Titanium"},     {"V", "Vanadium"},      {"Cr", "Chromium"},
    {"Mn", "Manganese"},   {"Fe", "Iron"},         {"Co", "Cobalt"},       {"Ni", "Nickel"},
    {"Cu", "Copper"},      {"Zn", "Zinc"},         {"Ga", "Gallium"},      {"Ge", "Germanium"},
    {"As", "Arsenic"},     {"Se", "Selenium"},     {"Br", "Bromine"},      {"Kr", "Krypton"},
    {"Rb", "Rubidium"},    {"Sr", "Strontium"},    {"Y", "Yttrium"},       {"Zr", "Zirconium"},
    {"Nb", "Niobium"},     {"Mo", "Molybdenum"},   {"Tc", "Technetium"},   {"Ru", "Ruthenium"},
    {"Rh", "Rhodium"},     {"Pd", "Palladium"},    {"Ag", "Silver"},       {"Cd", "Cadmium"},
    {"In", "Indium"},      {"Sn", "Tin"},          {"Sb", "Antimony"},     {"Te", "Tellurium"},
    {"I", "Iodine"},       {"Xe", "Xenon"},        {"Cs", "Caesium"},      {"Ba", "Barium"},
    {"La", "Lanthanum"},   {"Ce", "Cerium"},       {"Pr", "Praseodymium"}, {"Nd", "Neodymium"},
    {"Pm", "Promethium"},  {"Sm", "Samarium"},     {"Eu", "Europium"},     {"Gd", "Gadolinium"},
    {"Tb", "Terbium"},     {"Dy", "Dysprosium"},   {"Ho", "Holmium"},      {"Er", "Erbium"},
    {"Tm", "Thulium"},     {"Yb", "Ytterbium"},    {"Lu", "Lutetium"},     {"Hf", "Hafnium"},
    {"Ta", "Tantalum"},    {"W", "Tungsten"},      {"Re", "Rhenium"},      {"Os", "Osmium"},
    {"Ir", "Iridium"},     {"Pt", "Platinum"},     {"Au", "Gold"},         {"Hg", "Mercury"},
    {"Tl", "Thallium"},    {"Pb", "Lead"},         {"Bi", "Bismuth"},      {"Po", "Polonium"},
    {"At", "Astatine"},    {"Rn", "Radon"},        {"Fr", "Francium"},     {"Ra", "Radium"},
    {"Ac", "Actinium"},    {"Th", "Thorium"},      {"Pa", "Protactinium"}, {"U", "Uranium"},
    {"Np", "Neptunium"},   {"Pu", "Plutonium"},    {"Am", "Americium"},    {"Cm", "Curium"},
    {"Bk", "Berkelium"},   {"Cf", "Californium"},  {"Es", "Einsteinium"},  {"Fm", "Fermium"},
    {"Md", "Mendelevium"}, {"No", "Nobelium"},     {"Lr", "Lawrencium"},   {"Rf", "Rutherfordium"},
    {"Db", "Dubnium"},     {"Sg", "Seaborgium"},   {"Bh", "Bohrium"},      {"Hs", "Hassium"},
    {"Mt", "Meitnerium"},  {"Ds", "Darmstadtium"}, {"Rg", "Roentgenium"},  {"Cn", "Copernicium"},
    {"Nh", "Nihonium"},    {"Fl", "Flerovium"},    {"Mc", "Moscovium"},    {"Lv", "Livermorium"},
    {"Ts", "Tennessine"},  {"Og", "Oganesson"},
};

/* Not tolower, which depends on the locale. */
static int lower(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

static bool is_symbol(const char* text, const char* symbol) {
  text += strspn(text, " ");
  while (*symbol && lower(*text) == lower(*symbol)) text++, symbol++;
  return !*symbol && !text[strspn(text, " ")];
}

trexio_exit_code trexio_element_number_of_symbol(const char* symbol, int32_t* number) {
  REQUIRE(symbol, 1);
  REQUIRE(number, 2);
  for (int32_t i = 0; i < ELEMENT_COUNT; i++) {
    if (!is_symbol(symbol, elements[i].symbol)) continue;
    *number = i + 1;
    return TREXIO_SUCCESS;
  }
  return trx_fail(TREXIO_INVALID_ARG_1, "'%s' is not the symbol of an element", symbol);
}

trexio_exit_code trexio_element_symbol_of_number(int32_t number, const char** symbol) {
  if (number < 1 || number > ELEMENT_COUNT)
    return trx_fail(TREXIO_INVALID_ARG_1, "no element has the number %" PRId32, number);
  REQUIRE(symbol, 2);
  *symbol = elements[number - 1].symbol;
  return TREXIO_SUCCESS;
}

trexio_exit_code trexio_element_name_of_symbol(const char* symbol, const char** name) {
  int32_t number;
  TRY(trexio_element_number_of_symbol(symbol, &number));
  REQUIRE(name, 2);
  *name = elements[number - 1].name;
  return TREXIO_SUCCESS;
}
